// The page of a member's invite, kept while they leave it to reset their password or to sign in elsewhere.
// Its token gives no access without that member's session.

import { readStored, writeStored } from "../stored.js";

const KEY = "waitingInvite";

export function rememberInvite(email: string, token: string): void {
  const invite = new URLSearchParams({ email: email.toLowerCase(), token, url: location.href });
  writeStored("localStorage", KEY, invite.toString());
}

export function forgetInvite(token: string): void {
  if (stored().get("token") === token) writeStored("localStorage", KEY, null);
}

export function waitingInviteUrl(email: string): string | undefined {
  const invite = stored();
  const url = invite.get("url");
  return invite.get("email") === email.toLowerCase() && url?.startsWith(`${location.origin}/`)
    ? url
    : undefined;
}

function stored(): URLSearchParams {
  return new URLSearchParams(readStored("localStorage", KEY) ?? "");
}
