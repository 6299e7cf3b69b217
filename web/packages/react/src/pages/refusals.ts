// Failures in the visitor's words. They are told apart by shape, so that nothing here imports supabase-js.

import type { PageWords } from "../strings/pages/index.js";

const REASONS = ["length", "characters", "pwned", "common", "blank"] as const;

interface Failure {
  code?: string;
  status?: number;
  reasons?: readonly string[];
}

/** For a failed call to Supabase Auth, whose own text is English, and often too technical. */
export function describeAuthFailure(t: PageWords, error: Error): string {
  const known = t.find(`auth.${(error as Failure).code ?? ""}`);
  if (known !== undefined) return known;
  if (isOutage(error)) return t("auth.unreachable");
  return t((error as Failure).status === 429 ? "auth.tooManyAttempts" : "auth.refused");
}

export function isOutage(error: Error): boolean {
  const { status } = error as Failure;
  return !status || status >= 500;
}

/** Why guestpass or Auth, which name their reasons alike, refused a password. Undefined for any other failure. */
export function describePasswordRefusal(t: PageWords, error: Error | null): string | undefined {
  const { code, reasons = [] } = (error ?? {}) as Failure;
  if (code === "password_too_long" || code === "payload_too_large") return t("password.tooLong");
  if (code !== "weak_password") return undefined;
  const known = REASONS.filter((reason) => reasons.includes(reason));
  return known.map((reason) => t(`password.${reason}`)).join(" ") || t("password.weak");
}

/** Auth publishes no minimum length, but names it when it refuses a password for it. */
export function minLengthNamedBy(error: Error | null): number | undefined {
  const digits = error?.message.match(/at least (\d+) characters/)?.[1];
  return digits === undefined ? undefined : Number(digits);
}
