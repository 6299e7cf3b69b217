// Arranges state on the running stack, for Playwright and Vitest alike.

import { randomUUID } from "node:crypto";

import postgres from "postgres";

import { createGuestpassClient, type GuestpassClient, type InviteRequest } from "../../packages/client/src";
import { env, nested } from "./env";
import { eventually } from "./eventually";
import { mailedLink } from "./inbox";

export const ADMIN = { email: "admin@example.test", password: "guestpass-demo" };
export const PASSWORD = "correct horse é";

/** Idle connections close by themselves, so no runner needs a teardown. */
export const sql = postgres(env.database, { max: 1, idle_timeout: 2 });

export interface Session {
  access_token: string;
  refresh_token: string;
  user: { id: string; email: string };
}

/** An address that no other test uses. */
export function newAddress(name: string): string {
  return `${name}-${randomUUID()}@example.test`;
}

export function createSession(email: string, password = PASSWORD): Promise<Session> {
  return postToAuth("token?grant_type=password", { email, password });
}

export async function createMember(name?: string): Promise<Session> {
  const session: Session = await postToAuth("signup", { email: newAddress("member"), password: PASSWORD });
  // On Supabase Lite the example's trigger gets no name from a sign-up's metadata.
  if (name !== undefined) await sql`update public.profiles set name = ${name} where id = ${session.user.id}`;
  return session;
}

export function createNestedAdminSession(): Promise<Session> {
  return postToAuth("token?grant_type=password", ADMIN, nested);
}

export function apiAs({ access_token }: Session): GuestpassClient {
  return createGuestpassClient({ baseUrl: env.api, getAccessToken: () => access_token });
}

export function operator(actingUser?: string): GuestpassClient {
  return createGuestpassClient({ baseUrl: env.api, getAccessToken: () => env.operatorToken, actingUser });
}

/** Forgot password, as far as the mail. Returns its link. */
export async function requestRecovery(email: string): Promise<string> {
  await postToAuth(`recover?redirect_to=${encodeURIComponent(`${env.portal}/reset-password`)}`, { email });
  return mailedLink(email, "recovery");
}

export async function ban(email: string): Promise<void> {
  await sql`update auth.users set banned_until = now() + interval '1 day' where email = ${email}`;
}

/** Gives the user a verified factor, which their session has not shown. */
export async function addSecondFactor(userId: string): Promise<void> {
  const url = new URL(env.database);
  url.username = "supabase_auth_admin";
  const auth = postgres(url.href, { max: 1, onnotice: () => undefined });
  await auth.begin(async (tx) => {
    // Supabase Lite lacks the table, and test files run side by side.
    await tx`select pg_advisory_xact_lock(hashtext('auth.mfa_factors'))`;
    await tx`create table if not exists auth.mfa_factors (
      id uuid, user_id uuid, factor_type text, status text, friendly_name text, secret text,
      created_at timestamptz, updated_at timestamptz)`;
    // Supabase Auth cannot sign in a user whose factor has a null name or secret.
    await tx`insert into auth.mfa_factors (id, user_id, factor_type, status, friendly_name, secret, created_at, updated_at)
      values (${randomUUID()}, ${userId}, 'totp', 'verified', '', '', now(), now())`;
  });
  await auth.end();
}

export function tokenOf(link: string): string {
  return new URL(link).searchParams.get("token") ?? "";
}

/** A tablo with a task in each column, and an address to invite to it. No other test uses either. */
export class Scene {
  /** Acts as the tablo's owner. */
  readonly api: GuestpassClient;

  private constructor(
    readonly owner: Session,
    readonly tablo: { id: string; name: string },
    readonly email: string,
  ) {
    this.api = apiAs(owner);
  }

  static async create(
    owner: Session,
    name = "R&D <b>plans</b>",
    email = newAddress("client"),
  ): Promise<Scene> {
    const id = randomUUID();
    await sql`insert into tablos (id, name, owner_id) values (${id}, ${name}, ${owner.user.id})`;
    await sql`insert into tasks (tablo_id, title, status)
      values (${id}, 'Plan', 'done'), (${id}, 'Build', 'doing'), (${id}, 'Launch', 'todo')`;
    return new Scene(owner, { id, name }, email);
  }

  /** Invites `email`, and returns the mailed link. */
  async invite(terms?: Omit<InviteRequest, "email">): Promise<string> {
    await this.api.invite(this.tablo.id, { email: this.email, ...terms });
    return mailedLink(this.email, "setup");
  }

  /** Also sets `PASSWORD`, and returns the spent link. */
  async onboard(terms?: Omit<InviteRequest, "email">): Promise<string> {
    const link = await this.invite(terms);
    await this.api.completeSetup(tokenOf(link), { password: PASSWORD });
    return link;
  }

  /** Also signs the client in. */
  async clientSession(): Promise<Session> {
    await this.onboard();
    return createSession(this.email);
  }

  async cancelInvites(): Promise<void> {
    const { invites } = await this.api.listPendingInvites(this.tablo.id);
    for (const { id } of invites) await this.api.cancelInvite(this.tablo.id, id);
  }

  async expireInvites(at = new Date(Date.now() - 60_000)): Promise<void> {
    await sql`update client_invites set expires_at = ${at} where tablo_id = ${this.tablo.id}`;
  }

  /** The API records a delivery a moment after the inbox has the mail. */
  async mailSettled(): Promise<void> {
    await eventually("the tablo's mail to leave", async () => {
      const queued =
        await sql`select from client_invites where tablo_id = ${this.tablo.id} and delivery = 'queued'`;
      return queued.length === 0 ? true : undefined;
    });
  }
}

async function postToAuth<T>(path: string, body: object, project: typeof nested = env): Promise<T> {
  const response = await fetch(`${project.supabase}/auth/v1/${path}`, {
    method: "POST",
    headers: { apikey: project.publishableKey, "content-type": "application/json" },
    body: JSON.stringify(body),
  });
  if (!response.ok)
    throw new Error(`Auth answered ${path} with ${response.status}: ${await response.text()}`);
  return (await response.json()) as T;
}
