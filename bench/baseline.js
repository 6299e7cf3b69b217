// The invite flow as it is usually built: Hono, supabase-js, one query per step, and mail sent
// inline. It is ours, written for the benchmark alone, and keeps few of guestpass's promises.
//
// To be fair to it, tokens are verified locally, connections are pooled, every query has an index,
// and it writes no events, no log and no counts for rate limits.

import { createHash, randomBytes } from "node:crypto";

import { serve } from "@hono/node-server";
import { createClient } from "@supabase/supabase-js";
import { Hono } from "hono";
import { html } from "hono/html";
import { HTTPException } from "hono/http-exception";
import nodemailer from "nodemailer";
import WebSocket from "ws";

/** @typedef {{ id: string, name: string | null, is_client: boolean }} Profile */
/** @typedef {{ id: string, name: string, owner_id: string }} Tablo */
/** @typedef {import("hono").Context} Context */

const { env } = process;
const WEEK_MS = 7 * 24 * 3600 * 1000;
/** guestpass's trick, to show how much of its lead comes from that alone. */
const NEW_ACCOUNT = env.PLACEHOLDER_HASH ? { password_hash: `$2a$10$${".".repeat(53)}` } : {};

const supabase = createClient(String(env.SUPABASE_URL), String(env.SUPABASE_SECRET_KEY), {
  auth: { persistSession: false, autoRefreshToken: false },
  realtime: { transport: WebSocket },
});
const mailer = nodemailer.createTransport({
  url: `${env.SMTP_URL}?pool=true&maxConnections=16&maxMessages=1000000`,
});

/**
 * @template T
 * @param {PromiseLike<{ data: T, error: unknown }>} query
 * @returns {Promise<T>}
 */
async function run(query) {
  const { data, error } = await query;
  if (error) throw error;
  return data;
}

/** @param {string} token @returns {string} */
const hash = (token) => createHash("sha256").update(token).digest("hex");

/** @param {Context} c @returns {Promise<{ admin: Profile, tablo: Tablo }>} */
async function requireAdmin(c) {
  const { data } = await supabase.auth.getClaims(c.req.header("authorization")?.slice("Bearer ".length));
  if (!data) throw new HTTPException(401);
  const admin = await run(
    supabase.from("profiles").select("id, name, is_client").eq("id", data.claims.sub).single(),
  );
  if (admin.is_client) throw new HTTPException(401);

  const tablo = await run(
    supabase
      .from("tablos")
      .select("id, name, owner_id")
      .eq("id", c.req.param("tabloId"))
      .is("deleted_at", null)
      .maybeSingle(),
  );
  if (!tablo) throw new HTTPException(404);
  if (tablo.owner_id !== admin.id) {
    const grant = { tablo_id: tablo.id, user_id: admin.id, is_admin: true, is_active: true };
    if (!(await run(supabase.from("tablo_access").select("user_id").match(grant).maybeSingle()))) {
      throw new HTTPException(403);
    }
  }
  return { admin, tablo };
}

/** @param {string} email @returns {Promise<{ id: string, client_onboarded_at: string | null }>} */
async function findOrCreateClient(email) {
  const known = await run(
    supabase.from("profiles").select("id, is_client, client_onboarded_at").eq("email", email).maybeSingle(),
  );
  if (known && !known.is_client) throw new HTTPException(409);
  if (known) return known;
  // The example project's trigger marks the profile, which saves a query.
  const { user } = await run(
    supabase.auth.admin.createUser({
      email,
      email_confirm: true,
      app_metadata: { is_client: true },
      ...NEW_ACCOUNT,
    }),
  );
  return { id: user.id, client_onboarded_at: null };
}

/** @param {string} to @param {string} subject @param {string} link @returns {Promise<void>} */
async function sendMail(to, subject, link) {
  const page = String(
    html`<h1>${subject}</h1>
      <p><a href="${link}">Open</a></p>`,
  );
  await mailer.sendMail({ from: env.MAIL_FROM, to, subject, text: `${subject}\n\n${link}`, html: page });
}

const invites = new Hono();

invites.get("/setup/:token", async (c) => {
  const invite = await run(
    supabase
      .from("client_invites")
      .select("invited_email, tablo_id, is_pending, expires_at")
      .eq("invite_token", hash(c.req.param("token")))
      .maybeSingle(),
  );
  if (!invite) throw new HTTPException(404);
  if (!invite.is_pending || new Date(invite.expires_at) <= new Date()) throw new HTTPException(410);
  const tablo = await run(supabase.from("tablos").select("name").eq("id", invite.tablo_id).single());
  return c.json({
    email: invite.invited_email,
    tabloId: invite.tablo_id,
    tabloName: tablo.name,
    expiresAt: invite.expires_at,
  });
});

invites.get("/:tabloId/pending", async (c) => {
  const { tablo } = await requireAdmin(c);
  const rows = await run(
    supabase
      .from("client_invites")
      .select("id, invited_email, created_at, expires_at, invited_by")
      .match({ tablo_id: tablo.id, is_pending: true })
      .order("id", { ascending: false })
      .limit(50),
  );
  return c.json({ invites: rows });
});

invites.post("/:tabloId", async (c) => {
  const { admin, tablo } = await requireAdmin(c);
  const email = String((await c.req.json()).email)
    .trim()
    .toLowerCase();
  const client = await findOrCreateClient(email);
  await run(
    supabase.from("tablo_access").upsert({
      tablo_id: tablo.id,
      user_id: client.id,
      granted_by: admin.id,
      is_admin: false,
      is_active: true,
    }),
  );

  if (client.client_onboarded_at) {
    await sendMail(
      email,
      `${admin.name} gave you access to ${tablo.name}`,
      `${env.CLIENT_APP_URL}/tablo/${tablo.id}`,
    );
    return c.json({ success: true, inviteMode: "notification" });
  }

  const token = randomBytes(32).toString("hex");
  const target = { tablo_id: tablo.id, invited_email: email };
  await run(
    supabase
      .from("client_invites")
      .update({ is_pending: false })
      .match({ ...target, is_pending: true }),
  );
  await run(
    supabase.from("client_invites").insert({
      ...target,
      invited_by: admin.id,
      invite_token: hash(token),
      expires_at: new Date(Date.now() + WEEK_MS),
    }),
  );
  await sendMail(
    email,
    `${admin.name} invited you to ${tablo.name}`,
    `${env.CLIENT_APP_URL}/set-password?token=${token}`,
  );
  return c.json({ success: true, inviteMode: "setup" });
});

const app = new Hono()
  .get("/healthz", (c) => c.json({ status: "ok" }))
  .route("/api/v1/client-invites", invites);
serve({ fetch: app.fetch, hostname: "127.0.0.1", port: Number(env.PORT) });
