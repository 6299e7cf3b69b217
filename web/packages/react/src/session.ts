import type { Session } from "@supabase/supabase-js";
import { useEffect, useState } from "react";

import type { Auth } from "./host.js";

export interface SessionState {
  /** Undefined until supabase-js has read its storage, and so always on a server. */
  current: Session | null | undefined;
  /** The user whom supabase-js has just signed in by a recovery link. */
  recoveredUserId?: string;
}

export function useSessionState(auth: Auth): SessionState {
  const [state, setState] = useState<SessionState>({ current: undefined });
  useEffect(() => {
    const { data } = auth.onAuthStateChange((event, current) => {
      setState(({ recoveredUserId }) => {
        if (event === "PASSWORD_RECOVERY") return { current, recoveredUserId: current?.user.id };
        return event === "USER_UPDATED" || !current ? { current } : { current, recoveredUserId };
      });
    });
    return () => data.subscription.unsubscribe();
  }, [auth]);
  return state;
}
