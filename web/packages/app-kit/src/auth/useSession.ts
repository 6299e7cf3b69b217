import type { User } from "@supabase/supabase-js";
import { createContext, use, useSyncExternalStore } from "react";

import { useServices } from "../services";
import type { SessionState } from "./SessionStore";

export const UserContext = createContext<User | null>(null);

export function useSession(): SessionState {
  const { session } = useServices();
  return useSyncExternalStore(session.subscribe, session.getState);
}

export function useUser(): User {
  const user = use(UserContext);
  if (!user) throw new Error("useUser needs an <AuthGate> above it");
  return user;
}
