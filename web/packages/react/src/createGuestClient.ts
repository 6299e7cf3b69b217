import { createClient, type SupabaseClientOptions } from "@supabase/supabase-js";

import type { Auth } from "./host.js";

export type GuestClientOptions = Omit<SupabaseClientOptions<string>, "auth" | "accessToken">;

/**
 * A supabase-js client for the pages that guests see. It has a member treated as a client, and changes nothing for
 * a client. Its `auth` is that of `supabase`, so the two share one session, and `supabase` stays the member's own.
 */
export function createGuestClient<Client extends { auth: Auth }>(
  supabase: Client,
  url: string,
  key: string,
  options: GuestClientOptions = {},
): Client {
  const { auth } = supabase;
  const guest = createClient(url, key, {
    ...options,
    // With this, supabase-js starts no second Auth client, which would compete to refresh the session.
    accessToken: async () => (await auth.getSession()).data.session?.access_token ?? null,
    global: {
      ...options.global,
      fetch(input, init) {
        const headers = new Headers(init?.headers);
        if (!isEdgeFunction(url, input)) headers.set("X-Guestpass", "client");
        return (options.global?.fetch ?? fetch)(input, { ...init, headers });
      },
    },
  });
  guest.auth = auth;
  return guest as unknown as Client;
}

/** These answer CORS by themselves, mostly from a fixed list of headers. */
function isEdgeFunction(projectUrl: string, input: RequestInfo | URL): boolean {
  const functions = new URL(`${projectUrl.trim().replace(/\/$/, "")}/functions/`);
  return (input instanceof Request ? input.url : input.toString()).startsWith(functions.href);
}
