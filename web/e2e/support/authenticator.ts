// An authenticator app for a member. Supabase Auth checks its codes itself. Supabase Lite has no second factors,
// so there the browser's calls for them are answered here.

import { createHmac, randomUUID } from "node:crypto";

import type { BrowserContext } from "@playwright/test";

import { env } from "./env";
import { addSecondFactor, createSession, type Session, sql } from "./stack";

const AUTH = `${env.supabase}/auth/v1`;
const BASE32 = "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567";

/** Returns the function that gives the current code. */
export async function addAuthenticator(browser: BrowserContext, member: Session): Promise<() => string> {
  const post = (path: string, body: object): Promise<Response> =>
    fetch(`${AUTH}/factors${path}`, {
      method: "POST",
      headers: { apikey: env.publishableKey, authorization: `Bearer ${member.access_token}` },
      body: JSON.stringify(body),
    });
  const enrolment = await post("", { factor_type: "totp" });
  if (enrolment.status === 404) return standIn(browser, member);

  const { id, totp } = (await enrolment.json()) as { id: string; totp: { secret: string } };
  const challenge = (await (await post(`/${id}/challenge`, {})).json()) as { id: string };
  const verified = await post(`/${id}/verify`, { challenge_id: challenge.id, code: codeOf(totp.secret) });
  if (!verified.ok) throw new Error(`Auth did not verify the factor: ${await verified.text()}`);
  return () => codeOf(totp.secret);
}

/** Lite issues no `aal2` token, so a right code takes the factor away, and the API then asks for none. */
async function standIn(browser: BrowserContext, { user }: Session): Promise<() => string> {
  await addSecondFactor(user.id);
  const factor = { id: randomUUID(), factor_type: "totp", status: "verified" };
  const refusal = (status: number, code: string): object => ({
    status,
    json: { error_code: code, msg: code },
  });
  let isVerified = false;

  await browser.route(`${AUTH}/user`, async (route) => {
    if (isVerified) return route.continue();
    if (route.request().method() === "PUT") return route.fulfill(refusal(401, "insufficient_aal"));
    const response = await route.fetch();
    return route.fulfill({ response, json: { ...((await response.json()) as object), factors: [factor] } });
  });
  await browser.route(`${AUTH}/factors/${factor.id}/challenge`, (route) =>
    route.fulfill({ json: { id: randomUUID() } }),
  );
  await browser.route(`${AUTH}/factors/${factor.id}/verify`, async (route) => {
    const { code } = route.request().postDataJSON() as { code: string };
    if (code !== "123456") return route.fulfill(refusal(422, "mfa_verification_failed"));
    isVerified = true;
    await sql`delete from auth.mfa_factors where user_id = ${user.id}`;
    return route.fulfill({ json: await createSession(user.email) });
  });
  return () => "123456";
}

/** RFC 6238, with Auth's parameters. */
function codeOf(secret: string): string {
  const bits = Array.from(secret, (letter) => BASE32.indexOf(letter).toString(2).padStart(5, "0")).join("");
  const key = Buffer.from(bits.match(/.{8}/g)?.map((byte) => parseInt(byte, 2)) ?? []);
  const step = Buffer.alloc(8);
  step.writeUInt32BE(Math.floor(Date.now() / 30_000), 4);
  const digest = createHmac("sha1", key).update(step).digest();
  return String((digest.readUInt32BE(digest.readUInt8(19) & 15) & 0x7fffffff) % 1e6).padStart(6, "0");
}
