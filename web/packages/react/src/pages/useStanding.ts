import { type GuestpassClient, GuestpassError, type Me } from "@guestpass/client";
import { useQuery } from "@tanstack/react-query";
import { useEffect } from "react";

import { useSetup } from "../context.js";

/** Why it is not known who the visitor is. */
export type Obstacle = "loading" | "signedOut" | "unreachable" | "expired" | "secondFactor";

export type Standing = ({ me: Me; obstacle?: undefined } | { me?: undefined; obstacle: Obstacle }) & {
  /** Asks again, and never rejects. */
  recheck: () => Promise<void>;
};

export const STANDING_KEY = "standing";

/**
 * What the API says of the session, and of its access to a tablo. An answer stands while a later check fails, so
 * that an outage takes no page from under its user.
 */
export function useStanding({ tabloId, everyMs }: { tabloId?: string; everyMs?: number } = {}): Standing {
  const { api, session, queries } = useSetup();
  const { current } = session;
  const [userId, accessToken] = [current?.user.id, current?.access_token];
  const { data, errorUpdateCount, refetch } = useQuery(
    {
      queryKey: [STANDING_KEY, userId, tabloId],
      queryFn: ({ signal }) => ask(api, tabloId, signal),
      enabled: Boolean(current),
      refetchInterval: everyMs,
    },
    queries,
  );
  // A new token may show a second factor, or a new sign-in.
  useEffect(() => {
    if (accessToken) void refetch({ cancelRefetch: false });
  }, [accessToken, refetch]);

  async function recheck(): Promise<void> {
    await refetch();
  }

  if (current === null) return { obstacle: "signedOut", recheck };
  // Not `isError`, which each new attempt clears.
  const answer = data ?? (errorUpdateCount > 0 ? "unreachable" : "loading");
  return typeof answer === "string" ? { obstacle: answer, recheck } : { me: answer, recheck };
}

async function ask(
  api: GuestpassClient,
  tabloId: string | undefined,
  signal: AbortSignal,
): Promise<Me | Obstacle> {
  try {
    return await api.getMe({ tabloId, signal });
  } catch (error) {
    const code = error instanceof GuestpassError ? error.code : undefined;
    if (code === "mfa_required") return "secondFactor";
    if (code === "unauthenticated") return "expired";
    throw error;
  }
}
