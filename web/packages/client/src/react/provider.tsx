import { createContext, type ReactNode, use } from "react";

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
  return <ClientContext value={client}>{children}</ClientContext>;
}

export function useGuestpass(): GuestpassClient {
  const client = use(ClientContext);
  if (!client) throw new Error("The hooks of @guestpass/client need a <GuestpassProvider> above them");
  return client;
}
