import { randomUUID } from "node:crypto";

import { test as base, expect } from "@playwright/test";
import postgres from "postgres";

import { createGuestpassClient, type GuestpassClient } from "../../packages/client/src";
import { env } from "./env";
import { mailedLink } from "./inbox";

export const ADMIN = { email: "admin@example.test", password: "guestpass-demo" };
export const PASSWORD = "correct horse é";

interface Fixtures {
  /** An address that no other test uses. */
  email: string;
  /** A tablo of the admin's, with a task in each column, that no other test uses. */
  tablo: { id: string; name: string };
  /** Invites `email` to `tablo`, and returns the mailed link. */
  invite: () => Promise<string>;
  /** Also sets `PASSWORD`, and returns the spent link. */
  onboard: () => Promise<string>;
  expireInvites: () => Promise<void>;
}

export const test = base.extend<Fixtures, { sql: postgres.Sql; api: GuestpassClient }>({
  sql: [
    // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
    async ({}, use) => {
      const sql = postgres(env.database);
      await use(sql);
      await sql.end();
    },
    { scope: "worker" },
  ],
  api: [
    // eslint-disable-next-line no-empty-pattern -- As above.
    async ({}, use) => {
      const response = await fetch(`${env.supabase}/auth/v1/token?grant_type=password`, {
        method: "POST",
        headers: { apikey: env.publishableKey, "content-type": "application/json" },
        body: JSON.stringify(ADMIN),
      });
      const session = (await response.json()) as { access_token: string };
      await use(createGuestpassClient({ baseUrl: env.api, getAccessToken: () => session.access_token }));
    },
    { scope: "worker" },
  ],
  context: async ({ context }, use) => {
    const errors: Error[] = [];
    context.on("weberror", (event) => errors.push(event.error()));
    await use(context);
    expect(errors, "uncaught errors in the page").toEqual([]);
  },
  tablo: async ({ sql }, use) => {
    const tablo = { id: randomUUID(), name: "R&D <b>plans</b>" };
    await sql`insert into tablos (id, name, owner_id)
      select ${tablo.id}, ${tablo.name}, id from profiles where email = ${ADMIN.email}`;
    await sql`insert into tasks (tablo_id, title, status)
      values (${tablo.id}, 'Plan', 'done'), (${tablo.id}, 'Build', 'doing'), (${tablo.id}, 'Launch', 'todo')`;
    await use(tablo);
  },
  email: async ({ tablo }, use) => {
    await use(`client-${tablo.id}@example.test`);
  },
  invite: async ({ api, tablo, email }, use) => {
    await use(async () => {
      await api.invite(tablo.id, { email });
      return mailedLink(email, "setup");
    });
  },
  onboard: async ({ api, invite }, use) => {
    await use(async () => {
      const link = await invite();
      await api.completeSetup(new URL(link).searchParams.get("token") ?? "", { password: PASSWORD });
      return link;
    });
  },
  expireInvites: async ({ sql, tablo }, use) => {
    await use(async () => {
      await sql`update client_invites set expires_at = now() - interval '1 minute' where tablo_id = ${tablo.id}`;
    });
  },
});
