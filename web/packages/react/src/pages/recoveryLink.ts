// A recovery link comes back with tokens in its fragment, or with a PKCE code. The host's supabase-js may have
// taken either already, as it does by default.

import type { Auth } from "../host.js";
import { readStored, writeStored } from "../stored.js";
import { paramsOf, withoutParams } from "./pageUrl.js";
import { isOutage } from "./refusals.js";

export type RecoveryLink = "none" | "open" | "dead";

/** How long after a link was opened its session still counts as a recovery. */
const FRESH_SECONDS = 600;
const KEY = "recovery";

export function holdsRecoveryLink(url: string): boolean {
  const params = paramsOf(url);
  return params.get("type") === "recovery" || params.has("code") || params.has("error");
}

/** Signs in the holder of the link in `url`, if there is one. Rejects while Auth cannot be reached. */
export async function openRecoveryLink(auth: Auth, url: string): Promise<RecoveryLink> {
  if (paramsOf(url).has("error")) return "dead";
  await auth.initialize();
  if (!holdsRecoveryLink(url)) return (await isFreshFromLink(auth)) ? "open" : "none";
  if (!holdsRecoveryLink(location.href)) return noteRecovery(auth);

  const error = await redeem(auth, paramsOf(url));
  if (error && isOutage(error)) throw error;
  if (error) return "dead";
  history.replaceState(history.state, "", withoutParams(url));
  return noteRecovery(auth);
}

async function redeem(auth: Auth, params: URLSearchParams): Promise<Error | null> {
  const code = params.get("code");
  if (code) return (await auth.exchangeCodeForSession(code)).error;
  const tokens = {
    access_token: params.get("access_token") ?? "",
    refresh_token: params.get("refresh_token") ?? "",
  };
  return (await auth.setSession(tokens)).error;
}

/** Not every Auth says in its tokens how a session began, so this tab keeps who came by a link, and when. */
async function noteRecovery(auth: Auth): Promise<RecoveryLink> {
  const { session } = (await auth.getSession()).data;
  if (!session) return "dead";
  writeStored("sessionStorage", KEY, `${session.user.id} ${Date.now() / 1000}`);
  return "open";
}

export function forgetRecovery(): void {
  writeStored("sessionStorage", KEY, null);
}

/** For after a reload, and for where a server redeemed the link. */
export async function isFreshFromLink(auth: Auth): Promise<boolean> {
  const isFresh = (seconds: number): boolean => Date.now() / 1000 - seconds < FRESH_SECONDS;
  const [userId, openedAt] = readStored("sessionStorage", KEY)?.split(" ") ?? [];
  if (isFresh(Number(openedAt)) && userId === (await auth.getSession()).data.session?.user.id) return true;

  const { data } = await auth.mfa.getAuthenticatorAssuranceLevel();
  return (data?.currentAuthenticationMethods ?? []).some(
    (entry) =>
      typeof entry === "object" && ["recovery", "otp"].includes(entry.method) && isFresh(entry.timestamp),
  );
}
