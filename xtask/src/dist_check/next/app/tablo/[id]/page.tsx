// The host's own page for clients. It reads on the server, and so only if the session is in a cookie.

import { ClientsOnly } from "@guestpass/react";
import { createServerClient } from "@supabase/ssr";
import { cookies } from "next/headers";
import type { ReactNode } from "react";

export default async function Page(): Promise<ReactNode> {
  const jar = await cookies();
  const supabase = createServerClient(
    process.env.NEXT_PUBLIC_SUPABASE_URL!,
    process.env.NEXT_PUBLIC_SUPABASE_PUBLISHABLE_KEY!,
    { cookies: { getAll: () => jar.getAll() } },
  );
  const { data } = await supabase.from("tablos").select("id");
  return (
    <ClientsOnly>
      <output>{data?.map((tablo) => tablo.id).join(" ")}</output>
    </ClientsOnly>
  );
}
