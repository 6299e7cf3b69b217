// Stands between an app and the real stack until the test ends. Requests that no test chose pass untouched.

import { vi } from "vitest";

import { env } from "./env";

export const INVITES = `${env.api}/api/v1/client-invites`;
export const AUTH = `${env.supabase}/auth/v1`;
export const REST = `${env.supabase}/rest/v1`;

type Method = "GET" | "POST" | "PUT" | "PATCH" | "DELETE";
type Forward = () => Promise<Response>;
export type Fault = (forward: Forward) => Promise<Response>;

interface Call {
  url: URL;
  body: unknown;
}

export const faults = {
  noConnection: () => Promise.reject(new TypeError("fetch failed")),
  lostReply: async (forward) => {
    await (await forward()).arrayBuffer();
    throw new TypeError("fetch failed");
  },
  proxy404: () => Promise.resolve(new Response("<h1>Not Found</h1>", { status: 404 })),
  proxy503: () => Promise.resolve(new Response("<h1>Service Unavailable</h1>", { status: 503 })),
} satisfies Record<string, Fault>;

/** Returns the calls, which fill as they are made. */
export function record(method: Method, url: string): Call[] {
  const calls: Call[] = [];
  intercept(method, url, async (request, forward) => {
    const text = await request.clone().text();
    calls.push({ url: new URL(request.url), body: text ? JSON.parse(text) : undefined });
    return forward();
  });
  return calls;
}

/** Returns the function that ends the fault. */
export function breakRequests(method: Method, url: string, fault: Fault): () => void {
  let isBroken = true;
  intercept(method, url, (_, forward) => (isBroken ? fault(forward) : forward()));
  return () => {
    isBroken = false;
  };
}

/**
 * The local Auth has no CAPTCHA, so this refuses as Supabase Auth does: a missing token, or one seen before.
 * Returns the tokens that passed.
 */
export function requireCaptcha(): string[] {
  const spent: string[] = [];
  for (const path of ["token", "recover"]) {
    intercept("POST", `${AUTH}/${path}`, async (request, forward) => {
      const body = (await request.clone().json()) as { gotrue_meta_security?: { captcha_token?: string } };
      const token = body.gotrue_meta_security?.captcha_token;
      if (!token || spent.includes(token)) {
        const refusal = {
          code: 400,
          error_code: "captcha_failed",
          msg: "captcha protection: request disallowed",
        };
        return Response.json(refusal, { status: 400 });
      }
      spent.push(token);
      return forward();
    });
  }
  return spent;
}

/** `url` matches whatever the query is. */
function intercept(
  method: Method,
  url: string,
  handle: (request: Request, forward: Forward) => Promise<Response>,
): void {
  const next = globalThis.fetch;
  vi.stubGlobal("fetch", (input: RequestInfo | URL, init?: RequestInit) => {
    const request = input instanceof Request && !init ? input : new Request(input, init);
    const isChosen = request.method === method && request.url.split("?")[0] === url;
    return isChosen ? handle(request, () => next(request)) : next(request);
  });
}
