import { isAuthApiError, isAuthWeakPasswordError } from "@supabase/supabase-js";

/** Why Auth found a password weak, or undefined for any other failure. */
export function weakPasswordReasons(error: unknown): readonly string[] | undefined {
  return isAuthWeakPasswordError(error) ? error.reasons : undefined;
}

/** The message for a failed call to Supabase Auth. Its own text is English, and often too technical. */
export function authErrorKey(error: unknown): `errors.${keyof Translations["kit"]["errors"]}` {
  if (!isAuthApiError(error) || error.status >= 500) return "errors.unreachable";
  if (error.status === 429) return "errors.tooManyAttempts";
  switch (error.code) {
    case "invalid_credentials":
      return "errors.invalidCredentials";
    case "user_banned":
      return "errors.accountDisabled";
    case "email_not_confirmed":
      return "errors.emailNotConfirmed";
    case "same_password":
      return "errors.samePassword";
    default:
      return "errors.refused";
  }
}
