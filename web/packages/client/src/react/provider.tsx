import { createContext, type ReactNode, useContext } from "react";

import type { GuestpassClient } from "../client.js";

const ClientContext = createContext<GuestpassClient | null>(null);

/** Gives the hooks their client. They also need TanStack Query's own provider. */
export function GuestpassProvider({
  client,
  children,
}: {
  client: GuestpassClient;
  children: ReactNode;
}): ReactNode {
  return <ClientContext.Provider value={client}>{children}</ClientContext.Provider>;
}

export function useGuestpass(): GuestpassClient {
  const client = useContext(ClientContext);
  if (!client) throw new Error("The hooks of @guestpass/client need a <GuestpassProvider> above them");
  return client;
}
