// @ts-check
// Supabase Lite's Auth behind the paths and settings of Supabase Auth, plus the three admin routes
// that Lite lacks. Everything else, sign-in and recovery included, is Lite's own code.

import { createHmac, randomUUID } from "node:crypto";
import { serve } from "@hono/node-server";
import { App, SmtpEmailDriver, getAuthSchemaSql } from "@supabase/lite";
import { createPostgresConnection } from "@supabase/lite/postgres";
import bcrypt from "bcryptjs";
import postgres from "postgres";

/**
 * @typedef {object} UserParams
 * @property {string} [id]
 * @property {string} [email]
 * @property {string} [password]
 * @property {string} [password_hash]
 * @property {boolean} [email_confirm]
 * @property {string} [role]
 * @property {string} [ban_duration]
 * @property {Record<string, any>} [app_metadata]
 * @property {Record<string, any>} [user_metadata]
 */
/** @typedef {postgres.TransactionSql} Transaction */

const env = /** @type {Record<string, string>} */ (process.env);

const LABEL = "[a-z0-9](?:[a-z0-9-]{0,61}[a-z0-9])?";
const EMAIL = new RegExp(`^[a-z0-9.!#$%&'*+/=?^_\`{|}~-]+@${LABEL}(?:\\.${LABEL})*$`, "i");
const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;
const BCRYPT = /^\$2[aby]\$(0[4-9]|[12]\d|3[01])\$.{53}$/;
/** @type {Record<string, number>} */
const SECONDS = { ns: 1e-9, us: 1e-6, ms: 1e-3, s: 1, m: 60, h: 3600 };

// Lite's own helpers read settings that PostgREST does not set. As in Supabase Auth, none calls another,
// so they work in a policy for a role that may not use the schema.
const CLAIMS = "nullif(current_setting('request.jwt.claims', true), '')::jsonb";
const SCHEMA_ADDITIONS = `
  create or replace function auth.jwt() returns jsonb language sql stable as $$ select ${CLAIMS} $$;
  create or replace function auth.uid() returns uuid language sql stable
    as $$ select nullif(${CLAIMS} ->> 'sub', '')::uuid $$;
  create or replace function auth.role() returns text language sql stable as $$ select ${CLAIMS} ->> 'role' $$;`;

class Refusal extends Error {
  /**
   * @param {number} status
   * @param {string} code
   * @param {string} message
   * @param {object} [extra]
   */
  constructor(status, code, message, extra = {}) {
    super(message);
    this.status = status;
    this.code = code;
    this.extra = extra;
  }

  /** @param {Request} request */
  responseTo(request) {
    const { status, code, message, extra } = this;
    const headers = new Headers({ "x-sb-error-code": code });
    if ((request.headers.get("x-supabase-api-version") ?? "") < "2024-01-01") {
      return Response.json({ code: status, error_code: code, msg: message, ...extra }, { status, headers });
    }
    headers.set("x-supabase-api-version", "2024-01-01");
    return Response.json({ code, message, ...extra }, { status, headers });
  }
}

/** @param {string} message */
const invalid = (message) => new Refusal(400, "validation_failed", message);

/** @param {UserParams} params */
async function createUser(params) {
  if (!params.email) throw invalid("Cannot create a user without either an email or phone");
  const email = checkEmail(params.email);
  // Outside the transaction, as in Supabase Auth: the loser of a race hits the index and gets 500.
  const taken = await sql`select from auth.users where email = ${email} and is_sso_user = false`;
  if (taken.length > 0) {
    throw new Refusal(422, "email_exists", "A user with this email address has already been registered");
  }
  if (params.password != null && params.password_hash) {
    throw invalid("Only a password or a password hash should be provided");
  }
  if (params.password_hash && !BCRYPT.test(params.password_hash)) {
    throw new Refusal(500, "unexpected_failure", "Error creating user");
  }
  const id = params.id || randomUUID();
  if (!UUID.test(id) || /^[0-]+$/.test(id)) throw invalid("ID must conform to the uuid v4 format");
  const hash = params.password_hash || (await hashPassword(params.password || randomUUID()));

  return sql.begin(async (tx) => {
    // The caller's app_metadata and the confirmation follow as updates, as in Supabase Auth, so an
    // insert trigger that counts on seeing them fails here too.
    await tx`
      insert into auth.users (id, email, encrypted_password, raw_app_meta_data, raw_user_meta_data)
      values (${id}, ${email}, ${hash}, ${tx.json({ provider: "email", providers: ["email"] })},
              ${tx.json(params.user_metadata ?? {})})`;
    await tx`
      insert into auth.identities (id, provider, provider_id, user_id, identity_data)
      values (${randomUUID()}, 'email', ${id}, ${id},
              ${tx.json({ sub: id, email, email_verified: false, phone_verified: false })})`;
    await applyAttributes(tx, id, params);
    return readUser(tx, id);
  });
}

/**
 * @param {string} id
 * @param {UserParams} params
 */
async function updateUser(id, params) {
  if (!UUID.test(id)) throw new Refusal(404, "validation_failed", "user_id must be an UUID");
  const found = await sql`select from auth.users where id = ${id}`;
  if (found.length === 0) throw new Refusal(404, "user_not_found", "User not found");
  const email = params.email && checkEmail(params.email);
  if (params.password != null && Buffer.byteLength(params.password) < 6) {
    throw new Refusal(422, "weak_password", "Password should be at least 6 characters.", {
      weak_password: { reasons: ["length"] },
    });
  }
  const hash = params.password && (await hashPassword(params.password));

  return sql.begin(async (tx) => {
    if (hash) {
      await tx`
        update auth.users
        set encrypted_password = ${hash}, updated_at = now(),
            confirmation_token = null, confirmation_sent_at = null,
            recovery_token = null, recovery_sent_at = null,
            email_change_token_current = null, email_change_token_new = null, email_change_sent_at = null,
            reauthentication_token = null, reauthentication_sent_at = null
        where id = ${id}`;
      await tx`delete from auth.sessions where user_id = ${id}`;
    }
    if (email) {
      await tx`update auth.users set email = ${email}, updated_at = now() where id = ${id}`;
      await tx`
        update auth.identities set identity_data = identity_data || ${tx.json({ email })}
        where user_id = ${id} and provider = 'email'`;
    }
    await applyAttributes(tx, id, params);
    return readUser(tx, id);
  });
}

/** @param {string} id */
async function deleteUser(id) {
  if (!UUID.test(id)) throw new Refusal(404, "validation_failed", "user_id must be an UUID");
  const deleted = await sql`delete from auth.users where id = ${id}`;
  if (deleted.count === 0) throw new Refusal(404, "user_not_found", "User not found");
  return {};
}

/**
 * What creating and updating have in common.
 * @param {Transaction} tx
 * @param {string} id
 * @param {UserParams} params
 */
async function applyAttributes(tx, id, params) {
  if (params.role) await tx`update auth.users set role = ${params.role} where id = ${id}`;
  if (params.app_metadata) await mergeMetadata(tx, id, "raw_app_meta_data", params.app_metadata);
  if (params.user_metadata) await mergeMetadata(tx, id, "raw_user_meta_data", params.user_metadata);
  if (params.email_confirm) await tx`update auth.users set email_confirmed_at = now() where id = ${id}`;
  if (params.ban_duration) {
    await tx`update auth.users set banned_until = ${banEnd(params.ban_duration)} where id = ${id}`;
  }
}

/**
 * Merges by top-level key; null deletes one.
 * @param {Transaction} tx
 * @param {string} id
 * @param {string} column
 * @param {Record<string, any>} changes
 */
async function mergeMetadata(tx, id, column, changes) {
  const deleted = Object.keys(changes).filter((key) => changes[key] === null);
  await tx`
    update auth.users
    set ${tx(column)} = (coalesce(${tx(column)}, '{}') || ${tx.json(changes)}) - ${deleted}::text[]
    where id = ${id}`;
}

/**
 * @param {Transaction} tx
 * @param {string} id
 */
async function readUser(tx, id) {
  const [user] = await tx`
    select id, aud, role, email, coalesce(phone, '') as phone, email_confirmed_at, banned_until,
           raw_app_meta_data as app_metadata, raw_user_meta_data as user_metadata,
           created_at, updated_at, is_anonymous
    from auth.users where id = ${id}`;
  return Object.fromEntries(Object.entries(user).filter(([, value]) => value !== null));
}

/** @param {string} email */
function checkEmail(email) {
  if (email.length > 255) throw invalid("An email address is too long");
  if (!EMAIL.test(email)) throw invalid("Unable to validate email address: invalid format");
  return email.toLowerCase();
}

/** @param {string} password */
function hashPassword(password) {
  if (Buffer.byteLength(password) > 72) throw invalid("Password cannot be longer than 72 characters");
  return bcrypt.hash(password, 10);
}

/** @param {string} duration `none`, or a Go duration such as `1h30m` */
function banEnd(duration) {
  if (duration === "none") return null;
  const parts = [...duration.matchAll(/(\d+(?:\.\d+)?)(ns|us|ms|s|m|h)/g)];
  if (parts.map(([text]) => text).join("") !== duration) throw invalid("invalid format for ban duration");
  const seconds = parts.reduce((sum, [, amount, unit]) => sum + Number(amount) * SECONDS[unit], 0);
  return new Date(Date.now() + seconds * 1000);
}

/** @param {Request} request */
function requireAdmin(request) {
  const token = /^bearer (\S+)$/i.exec(request.headers.get("authorization") ?? "")?.[1];
  if (!token) throw new Refusal(401, "no_authorization", "This endpoint requires a valid Bearer token");
  const [header, payload, signature] = token.split(".");
  const expected = createHmac("sha256", env.GOTRUE_JWT_SECRET)
    .update(`${header}.${payload}`)
    .digest("base64url");
  const claims = signature === expected && JSON.parse(Buffer.from(payload, "base64url").toString());
  if (!claims || claims.exp < Date.now() / 1000) {
    throw new Refusal(403, "bad_jwt", "invalid JWT: unable to parse or verify signature");
  }
  if (claims.role !== "service_role") throw new Refusal(403, "not_admin", "User not allowed");
}

/**
 * @param {Request} request
 * @param {(params: UserParams) => Promise<unknown>} action
 */
async function asAdmin(request, action) {
  try {
    requireAdmin(request);
    if (request.method === "DELETE") return Response.json(await action({}));
    const params = await request.json().catch(() => {
      throw new Refusal(400, "bad_json", "Could not parse request body as JSON");
    });
    return Response.json(await action(params ?? {}));
  } catch (error) {
    if (error instanceof Refusal) return error.responseTo(request);
    console.error(error);
    return new Refusal(500, "unexpected_failure", "Database error saving user").responseTo(request);
  }
}

/** @param {Request} request */
async function route(request) {
  const { method, headers } = request;
  const url = new URL(request.url);
  const id = /^\/admin\/users\/([^/]+)$/.exec(url.pathname)?.[1];
  if (method === "POST" && url.pathname === "/admin/users") return asAdmin(request, createUser);
  if (method === "PUT" && id) return asAdmin(request, (params) => updateUser(id, params));
  if (method === "DELETE" && id) return asAdmin(request, () => deleteUser(id));

  // The gateway strips the prefix that Lite routes on.
  url.pathname = `/auth/v1${url.pathname}`;
  const body = method === "GET" || method === "HEAD" ? undefined : await request.arrayBuffer();
  return lite.fetch(new Request(url, { method, headers, body }));
}

const sql = postgres(env.GOTRUE_DB_DATABASE_URL, { onnotice() {} });
await sql.begin(async (tx) => {
  const [{ users }] = await tx`select to_regclass('auth.users') as users`;
  // The schema exists, and even `if not exists` needs a right that Auth's role does not have.
  const schema = getAuthSchemaSql().replace("CREATE SCHEMA IF NOT EXISTS auth;", "");
  if (!users) await tx.unsafe(`${schema}; alter table auth.users enable row level security`);
  await tx.unsafe(SCHEMA_ADDITIONS);
});

const email = env.GOTRUE_SMTP_HOST
  ? new SmtpEmailDriver({
      host: env.GOTRUE_SMTP_HOST,
      port: Number(env.GOTRUE_SMTP_PORT),
      from: env.GOTRUE_SMTP_ADMIN_EMAIL,
    })
  : { async send() {} };

const lite = new App({
  connection: createPostgresConnection({ url: env.GOTRUE_DB_DATABASE_URL }),
  api: { external_url: env.API_EXTERNAL_URL },
  auth: {
    enabled: true,
    jwt_secret: env.GOTRUE_JWT_SECRET,
    site_url: env.GOTRUE_SITE_URL,
    additional_redirect_urls: env.GOTRUE_URI_ALLOW_LIST.split(",").filter(Boolean),
    enable_signup: true,
    email: { enable_signup: true, enable_confirmations: false, max_frequency: env.GOTRUE_SMTP_MAX_FREQUENCY },
  },
  options: { server: { apiKeys: false }, drivers: { email } },
});

serve({
  fetch: route,
  hostname: env.GOTRUE_API_HOST,
  port: Number(env.GOTRUE_API_PORT),
  // Longer than the gateway keeps an idle connection, so that it never sends into a closing one.
  serverOptions: { keepAliveTimeout: 60_000 },
});
