// The invite flow as it is usually built: Hono, supabase-js, one query per step, and mail sent
// inline. It is ours, written for the benchmark alone, and keeps few of guestpass's promises.
// server.js and function.js serve it.
//
// To be fair to it, tokens are verified locally, connections are pooled, every query has an index,
// and it writes no events, no log and no counts for rate limits.

import { createHash, randomBytes } from "node:crypto";
import { env } from "node:process";

import { createClient } from "@supabase/supabase-js";
import { Hono } from "hono";
import { html } from "hono/html";
import { HTTPException } from "hono/http-exception";
import WebSocket from "ws";

/** @typedef {{ id: string, name: string | null, is_client: boolean }} Profile */
/** @typedef {{ id: string, name: string, owner_id: string }} Tablo */
/** @typedef {{ from?: string, to: string, subject: string, text: string, html: string }} Mail */
/** @typedef {import("hono").Context} Context */

const WEEK_MS = 7 * 24 * 3600 * 1000;
/** guestpass's trick, to show how much of its lead comes from that alone. */
const NEW_ACCOUNT = env.PLACEHOLDER_HASH ? { password_hash: `$2a$10$${".".repeat(53)}` } : {};

const supabase = createClient(String(env.SUPABASE_URL), String(env.SUPABASE_SECRET_KEY), {
  auth: { persistSession: false, autoRefreshToken: false },
  realtime: { transport: WebSocket },
});
/** @type {(mail: Mail) => Promise<unknown>} */
let send;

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
  await send({ from: env.MAIL_FROM, to, subject, text: `${subject}\n\n${link}`, html: page });
}

const invites = new Hono();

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

/** @param {string} basePath @param {typeof send} transport @returns {Hono} */
export function createApp(basePath, transport) {
  send = transport;
  return new Hono()
    .basePath(basePath)
    .get("/healthz", (c) => c.json({ status: "ok" }))
    .route("/api/v1/client-invites", invites);
}
