// The calls to Supabase Auth that its CAPTCHA guards. Each rejects on failure.

import type { Setup } from "../context.js";
import type { GetCaptchaToken } from "../host.js";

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
  const { error } = await auth.signInWithPassword({ email, password, options });
  if (error) throw error;
}

export async function requestRecovery(
  { auth, getCaptchaToken }: Setup,
  email: string,
  redirectTo: string,
): Promise<void> {
  const options = { redirectTo, captchaToken: await captchaToken(getCaptchaToken) };
  const { error } = await auth.resetPasswordForEmail(email, options);
  if (error) throw error;
}

async function captchaToken(get: GetCaptchaToken | undefined): Promise<string | undefined> {
  try {
    return await get?.();
  } catch (cause) {
    throw new CaptchaError("getCaptchaToken failed.", { cause });
  }
}
