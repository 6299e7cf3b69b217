// Stands in for Supabase and the API at the HTTP level, so that the real clients run in the tests.

import type { GuestpassErrorCode } from "@guestpass/client";
import { http, HttpResponse } from "msw";
import { setupServer } from "msw/node";

export const API = "http://localhost/guestpass";
export const INVITES = `${API}/api/v1/client-invites`;
export const SUPABASE = "http://localhost/supabase";
/** Signs any address in. */
export const PASSWORD = "correct horse";

const TABLOS = [
  { id: "website", name: "Website redesign", owner_id: "admin@example.test" },
  { id: "theirs", name: "Someone else’s", owner_id: "other@example.test" },
].map((tablo) => ({
  ...tablo,
  description: "",
  tablo_access: [],
  tasks: [{ id: 1, title: "Agree the site map", status: "done" }],
}));

export const server = setupServer(
  http.post<never, { email: string; password: string }>(`${SUPABASE}/auth/v1/token`, async ({ request }) => {
    const { email, password } = await request.json();
    return password === PASSWORD
      ? Response.json(sessionOf(email))
      : Response.json(
          { error_code: "invalid_credentials", msg: "Invalid login credentials" },
          { status: 400 },
        );
  }),
  http.post(`${SUPABASE}/auth/v1/logout`, () => new HttpResponse(null, { status: 204 })),
  http.get(`${SUPABASE}/rest/v1/tablos`, ({ request }) => {
    const filter = new URL(request.url).searchParams.get("id");
    return Response.json(TABLOS.filter(({ id }) => filter === null || filter === `eq.${id}`));
  }),
);

/** The user's id is their address. */
export function sessionOf(email: string): { access_token: string; user: object } & Record<string, unknown> {
  const expiresAt = Math.floor(Date.now() / 1000) + 3600;
  const parts = [{ alg: "HS256" }, { sub: email, exp: expiresAt }, "signature"];
  return {
    access_token: parts.map((part) => Buffer.from(JSON.stringify(part)).toString("base64url")).join("."),
    refresh_token: "refresh",
    token_type: "bearer",
    expires_in: 3600,
    expires_at: expiresAt,
    user: { id: email, email },
  };
}

interface Call {
  url: URL;
  headers: Headers;
  body: unknown;
}

/** Gives the replies in turn, repeating the last. Returns the calls, which fill as they come. */
export function answer(method: "get" | "post" | "put" | "delete", url: string, ...replies: object[]): Call[] {
  const calls: Call[] = [];
  server.use(
    http[method](url, async ({ request }) => {
      const text = await request.text();
      const reply = replies[calls.length] ?? replies.at(-1);
      calls.push({
        url: new URL(request.url),
        headers: request.headers,
        body: text ? JSON.parse(text) : undefined,
      });
      if (!(reply instanceof Response)) return Response.json(reply);
      return reply.type === "error" ? HttpResponse.error() : reply.clone();
    }),
  );
  return calls;
}

export function failure(status: number, code: GuestpassErrorCode, reasons?: string[]): Response {
  return Response.json({ code, error: "A sentence for logs.", reasons }, { status });
}
