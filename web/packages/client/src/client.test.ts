import { expect, test } from "vitest";

import { env } from "../../../e2e/support/env.js";
import { apiAs, createMember, createSession, PASSWORD, Scene, tokenOf } from "../../../e2e/support/stack.js";
import { errorFromResponse } from "./error.js";
import { createGuestpassClient, type GuestpassClient, type GuestpassError } from "./index.js";

const INVITES = "/api/v1/client-invites";
const member = await createMember();

function clientWith(fetch: (request: Request) => Promise<Response>, timeoutMs?: number): GuestpassClient {
  return createGuestpassClient({
    baseUrl: `${env.api}/`,
    getAccessToken: () => member.access_token,
    fetch,
    timeoutMs,
  });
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
  [
    `GET ${INVITES}/t/clients?q=a%2B%26&order=address`,
    "signed",
    (client) => client.listClients("t", { q: "a+&", order: "address" }),
  ],
  [`GET ${INVITES}/t/events`, "signed", (client) => client.listEvents("t")],
  [`PATCH ${INVITES}/t/clients/u`, "signed", (client) => client.changeClient("t", "u", { role: "viewer" })],
  [`GET ${INVITES}/t/options`, "signed", (client) => client.getInviteOptions("t")],
  ["GET /api/v1/password-policy", "anonymous", (client) => client.getPasswordPolicy()],
  [
    "POST /api/v1/password-policy/check",
    "anonymous",
    (client) => client.checkPassword({ password: "a fine password" }),
  ],
  ["GET /api/v1/app", "anonymous", (client) => client.getApp()],
  ["GET /api/v1/me?tabloId=a%26b", "signed", (client) => client.getMe({ tabloId: "a&b" })],
  ["GET /api/v1/guard/main", "signed", (client) => client.getMember()],
  [`GET ${INVITES}/setup/k`, "anonymous", (client) => client.getSetupDetails("k")],
  [`POST ${INVITES}/setup/k`, "anonymous", (client) => client.completeSetup("k", { password: "p" })],
  [`POST ${INVITES}/setup/k/accept`, "signed", (client) => client.acceptInvite("k")],
  [`POST ${INVITES}/setup/k/renew`, "anonymous", (client) => client.renewSetupLink("k")],
  ["GET /healthz", "anonymous", (client) => client.getHealth()],
  ["GET /readyz", "anonymous", (client) => client.getReadiness()],
];

test.each(ROUTES)("%s is %s", async (route, kind, call) => {
  const sent: object[] = [];
  const client = clientWith((request) => {
    const { method, url, headers } = request;
    sent.push({ route: `${method} ${url.replace(env.api, "")}`, bearer: headers.get("authorization") });
    return fetch(request);
  });

  const outcome = await call(client).then(
    () => "success",
    (error: unknown) => (error as GuestpassError).code,
  );

  expect(sent).toEqual([{ route, bearer: kind === "signed" ? `Bearer ${member.access_token}` : null }]);
  // The ids are made up, so a route that takes one refuses it. A route that the API lacks is `not_found`.
  expect(outcome).toMatch(route.includes(INVITES) ? /^(\w+_not_found|invalid_request)$/ : /^success$/);
});

test("the API's refusal becomes a typed error", async () => {
  const scene = await Scene.create(member);
  const token = tokenOf(await scene.invite());

  await expect(scene.api.completeSetup(token, { password: "short" })).rejects.toMatchObject({
    name: "GuestpassError",
    code: "weak_password",
    status: 422,
    reasons: ["length"],
  });
});

test("a client gives a name at setup, and the guard lets them into their tablo alone", async () => {
  const scene = await Scene.create(member);
  const { id } = scene.tablo;
  await scene.api.completeSetup(tokenOf(await scene.invite({ name: "Ann" })), {
    password: PASSWORD,
    name: "Ann Lee",
  });
  const client = apiAs(await createSession(scene.email));

  expect((await scene.api.listClients(id)).clients).toMatchObject([{ name: "Ann Lee" }]);
  expect(await client.guardTablo(id)).toMatchObject({ email: scene.email, kind: "guest", role: "viewer" });
  expect(await scene.api.guardTablo(id)).toMatchObject({ kind: "admin", role: null });
  for (const other of ["website", `x/../${id}`]) {
    await expect(client.guardTablo(other)).rejects.toMatchObject({ code: "forbidden" });
  }
});

test("an error keeps the API's sentence and its Retry-After", () => {
  const response = new Response(null, { status: 429, headers: { "retry-after": "30" } });

  expect(errorFromResponse(response, { code: "rate_limited", error: "Slow down." })).toMatchObject({
    name: "GuestpassError",
    code: "rate_limited",
    message: "Slow down.",
    retryAfterSeconds: 30,
  });
});

test.each([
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
