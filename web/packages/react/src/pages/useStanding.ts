import { type GuestpassClient, GuestpassError, type GuestpassErrorCode } from "@guestpass/client";
import { useQuery } from "@tanstack/react-query";
import { useEffect } from "react";

import { useSetup } from "../context.js";

/** What the API's guard makes of a session. A `guest` is a member who has accepted an invite. */
type Verdict = "member" | "guest" | "client" | "secondFactor" | "expired";

export type Standing = Verdict | "loading" | "signedOut" | "unreachable";

export const GUARD_KEY = "guard";

const VERDICTS: Partial<Record<GuestpassErrorCode, Verdict>> = {
  client_not_allowed: "client",
  mfa_required: "secondFactor",
  unauthenticated: "expired",
};

/** A verdict stands while a later check fails, so that an outage takes no page from under its user. */
export function useStanding(): { standing: Standing; recheck: () => void } {
  const { api, session, queries } = useSetup();
  const { current } = session;
  const [userId, accessToken] = [current?.user.id, current?.access_token];
  const { data, isError, refetch } = useQuery(
    {
      queryKey: [GUARD_KEY, userId],
      queryFn: ({ signal }) => askGuard(api, signal),
      enabled: Boolean(current),
    },
    queries,
  );
  // A new token may show a second factor, or a new sign-in.
  useEffect(() => {
    if (accessToken) void refetch({ cancelRefetch: false });
  }, [accessToken, refetch]);

  const standing = current === null ? "signedOut" : (data ?? (isError ? "unreachable" : "loading"));
  return { standing, recheck: () => void refetch() };
}

async function askGuard(api: GuestpassClient, signal: AbortSignal): Promise<Verdict> {
  try {
    return (await api.getMember({ signal })).isGuest ? "guest" : "member";
  } catch (error) {
    const verdict = error instanceof GuestpassError ? VERDICTS[error.code] : undefined;
    if (verdict) return verdict;
    throw error;
  }
}
