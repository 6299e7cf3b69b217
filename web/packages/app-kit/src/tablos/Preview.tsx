import { ClientsOnly } from "@guestpass/react";
import { QueryClientProvider } from "@tanstack/react-query";
import { type ReactNode, useMemo } from "react";

import { useGateProps } from "../auth/useGateProps";
import { createPreviewServices, ServicesContext, useServices } from "../services";

/** Has its children read what a client of the tablo would. Goes inside `AuthGate`. */
export function Preview({ tabloId, children }: { tabloId: string; children: ReactNode }): ReactNode {
  const own = useServices();
  const services = useMemo(() => createPreviewServices(own, tabloId), [own, tabloId]);
  return (
    <ClientsOnly {...useGateProps()} preview={tabloId}>
      <ServicesContext key={tabloId} value={services}>
        <QueryClientProvider client={services.queryClient}>{children}</QueryClientProvider>
      </ServicesContext>
    </ClientsOnly>
  );
}
