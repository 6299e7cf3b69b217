// The pages' calls to Supabase Auth. Each rejects on failure, and when no answer comes in time.

import type { Factor } from "@supabase/supabase-js";

import type { Setup } from "../context.js";
import type { Auth, GetCaptchaToken } from "../host.js";

/** supabase-js has no limit of its own. */
const TIMEOUT_MS = 20_000;

/** The host's widget gave no token. Its code is the one with which Auth refuses a bad token. */
class CaptchaError extends Error {
  readonly code = "captcha_failed";
}

export async function signIn(
  { auth, getCaptchaToken }: Setup,
  email: string,
  password: string,
): Promise<void> {
  const options = { captchaToken: await captchaToken(getCaptchaToken) };
  await answerTo(auth.signInWithPassword({ email, password, options }));
}

export async function requestRecovery(
  { auth, getCaptchaToken }: Setup,
  email: string,
  redirectTo: string,
): Promise<void> {
  const options = { redirectTo, captchaToken: await captchaToken(getCaptchaToken) };
  await answerTo(auth.resetPasswordForEmail(email, options));
}

export async function changePassword(auth: Auth, password: string): Promise<void> {
  await answerTo(auth.updateUser({ password }));
}

/** The user's verified authenticator apps. */
export async function listAuthenticators(auth: Auth): Promise<Factor[]> {
  return (await answerTo(auth.mfa.listFactors())).data?.totp ?? [];
}

export async function verifyCode(auth: Auth, factorId: string, code: string): Promise<void> {
  await answerTo(auth.mfa.challengeAndVerify({ factorId, code }));
}

export async function signOut(auth: Auth): Promise<void> {
  await answerTo(auth.signOut({ scope: "local" }));
}

async function answerTo<Answer extends { error: Error | null }>(call: Promise<Answer>): Promise<Answer> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const deadline = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new Error("Auth did not answer in time.")), TIMEOUT_MS);
  });
  const answer = await Promise.race([call, deadline]).finally(() => clearTimeout(timer));
  if (answer.error) throw answer.error;
  return answer;
}

async function captchaToken(get: GetCaptchaToken | undefined): Promise<string | undefined> {
  try {
    return await get?.();
  } catch (cause) {
    throw new CaptchaError("getCaptchaToken failed.", { cause });
  }
}
