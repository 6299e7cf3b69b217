// The host's own page for clients. It has a query client of its own, and uses the two smaller packages.

import { AuthField, AuthUiProvider } from "@guestpass/auth-ui";
import { createGuestpassClient } from "@guestpass/client";
import { GuestpassProvider, usePasswordPolicy } from "@guestpass/client/react";
import { QueryClient, QueryClientProvider, useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";

import { supabase } from "./supabase";

const queryClient = new QueryClient();
const guestpass = createGuestpassClient({ baseUrl: import.meta.env.VITE_API_URL });

export function Project({ id }: { id: string }): ReactNode {
  return (
    <QueryClientProvider client={queryClient}>
      <GuestpassProvider client={guestpass}>
        <AuthUiProvider>
          <Visible id={id} />
        </AuthUiProvider>
      </GuestpassProvider>
    </QueryClientProvider>
  );
}

function Visible({ id }: { id: string }): ReactNode {
  const policy = usePasswordPolicy();
  const tablos = useQuery({
    queryKey: ["tablos"],
    queryFn: async () => await supabase.from("tablos").select("id"),
  });
  if (!policy.data || !tablos.data) return null;
  return (
    <>
      <AuthField label={id} readOnly value={policy.data.passwordMinLength} />
      <output>{tablos.data.data?.map((tablo) => tablo.id).join(" ")}</output>
    </>
  );
}
