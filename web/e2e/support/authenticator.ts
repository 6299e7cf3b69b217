// An authenticator app for a member.

import { createHmac } from "node:crypto";

import { env } from "./env";
import type { Session } from "./stack";

const AUTH = `${env.supabase}/auth/v1`;
const BASE32 = "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567";

/** Returns the function that gives the current code, or nothing on Supabase Lite, which enrols no factor. */
export async function addAuthenticator(member: Session): Promise<(() => string) | undefined> {
  const post = (path: string, body: object): Promise<Response> =>
    fetch(`${AUTH}/factors${path}`, {
      method: "POST",
      headers: { apikey: env.publishableKey, authorization: `Bearer ${member.access_token}` },
      body: JSON.stringify(body),
    });
  const enrolment = await post("", { factor_type: "totp" });
  if (enrolment.status === 404) return undefined;

  const { id, totp } = (await enrolment.json()) as { id: string; totp: { secret: string } };
  const challenge = (await (await post(`/${id}/challenge`, {})).json()) as { id: string };
  const verified = await post(`/${id}/verify`, { challenge_id: challenge.id, code: codeOf(totp.secret) });
  if (!verified.ok) throw new Error(`Auth did not verify the factor: ${await verified.text()}`);
  return () => codeOf(totp.secret);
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
