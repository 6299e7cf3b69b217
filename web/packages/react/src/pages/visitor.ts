"use client";

import { createContext, useContext } from "react";

/** What a gate knows of whoever is signed in. */
export interface Visitor {
  /** Undefined only under `admitsInOutage`. */
  kind?: "client" | "member";
  /** Whether they are a client or a guest of some tablo. */
  hasAccess?: boolean;
  /** Their access to the gate's `tabloId`. */
  access?: { role: string; endsAt: string | null } | null;
  /** Has the gate ask again now: call it when a write is refused, or a read comes back empty. Never rejects. */
  recheck: () => Promise<void>;
}

export const VisitorContext = createContext<Visitor | null>(null);

/** For the children of `ClientsOnly` or `MembersOnly`, and for their `refused`, `noAccess` and `links`. */
export function useVisitor(): Visitor {
  const visitor = useContext(VisitorContext);
  if (!visitor) throw new Error("useVisitor needs a <ClientsOnly> or a <MembersOnly> above it");
  return visitor;
}
