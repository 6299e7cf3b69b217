import { expect, test } from "vitest";

import { createGuestpassClient, type GuestpassClient } from "./index.js";

const BASE = "http://localhost";
const INVITES = "/api/v1/client-invites";

function clientWith(fetch: (request: Request) => Promise<Response>, timeoutMs?: number): GuestpassClient {
  return createGuestpassClient({ baseUrl: `${BASE}/`, getAccessToken: () => "jwt", fetch, timeoutMs });
}

function hang({ signal }: Request): Promise<Response> {
  return new Promise((_, reject) => {
    signal.throwIfAborted();
    signal.addEventListener("abort", () => reject(new Error("aborted")));
  });
}

const ROUTES: [string, "signed" | "anonymous", (client: GuestpassClient) => Promise<unknown>][] = [
  [`POST ${INVITES}/a%2Fb%3F`, "signed", (client) => client.invite("a/b?", { email: "a@x.test" })],
  [`POST ${INVITES}/t/bulk`, "signed", (client) => client.bulkInvite("t", { emails: ["a@x.test"] })],
  [`POST ${INVITES}/t/7/resend`, "signed", (client) => client.resendInvite("t", 7)],
  [`DELETE ${INVITES}/t/7`, "signed", (client) => client.cancelInvite("t", 7)],
  [`DELETE ${INVITES}/t/clients/u`, "signed", (client) => client.removeClient("t", "u")],
  [
    `GET ${INVITES}/t/pending?limit=5&cursor=c`,
    "signed",
    (client) => client.listPendingInvites("t", { limit: 5, cursor: "c" }),
  ],
  [`GET ${INVITES}/t/clients`, "signed", (client) => client.listClients("t")],
  [`GET ${INVITES}/t/events`, "signed", (client) => client.listEvents("t")],
  ["GET /api/v1/guard/main", "signed", (client) => client.getMember()],
  [`GET ${INVITES}/setup/k`, "anonymous", (client) => client.getSetupDetails("k")],
  [`POST ${INVITES}/setup/k`, "anonymous", (client) => client.completeSetup("k", { password: "p" })],
  [`POST ${INVITES}/setup/k/renew`, "anonymous", (client) => client.renewSetupLink("k")],
  ["GET /healthz", "anonymous", (client) => client.getHealth()],
  ["GET /readyz", "anonymous", (client) => client.getReadiness()],
];

test.each(ROUTES)("%s is %s", async (route, kind, call) => {
  const echo = clientWith(({ method, url, headers }) =>
    Promise.resolve(
      Response.json({ route: `${method} ${url.replace(BASE, "")}`, bearer: headers.get("authorization") }),
    ),
  );

  expect(await call(echo)).toEqual({ route, bearer: kind === "signed" ? "Bearer jwt" : null });
});

test.each([
  [
    "the API's refusal",
    Response.json({ code: "weak_password", error: "Too short.", reasons: ["length"] }, { status: 422 }),
    { code: "weak_password", status: 422, message: "Too short.", reasons: ["length"] },
  ],
  [
    "Retry-After",
    Response.json(
      { code: "rate_limited", error: "Slow down." },
      { status: 429, headers: { "retry-after": "30" } },
    ),
    { code: "rate_limited", retryAfterSeconds: 30 },
  ],
  [
    "a proxy's error page",
    new Response("<h1>Not found</h1>", { status: 404 }),
    { code: "unexpected_response", status: 404 },
  ],
  ["a web app's fallback page", new Response("<!doctype html>"), { code: "unexpected_response" }],
  ["an empty answer", new Response(null, { status: 204 }), { code: "unexpected_response" }],
])("%s becomes a typed error", async (_, response, expected) => {
  const client = clientWith(() => Promise.resolve(response));

  await expect(client.getSetupDetails("k")).rejects.toMatchObject({ name: "GuestpassError", ...expected });
});

test("a server that hangs is a network error at the deadline", async () => {
  await expect(clientWith(hang, 20).getHealth()).rejects.toMatchObject({ code: "network_error" });
});

test("the caller's abort comes back as it is", async () => {
  const controller = new AbortController();
  const call = clientWith(hang).getHealth({ signal: controller.signal });
  controller.abort("left the page");

  await expect(call).rejects.toBe("left the page");
});
