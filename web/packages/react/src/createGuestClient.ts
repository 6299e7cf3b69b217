import { createClient, type SupabaseClientOptions } from "@supabase/supabase-js";

import type { Auth } from "./host.js";

export interface GuestClientOptions extends Omit<SupabaseClientOptions<string>, "auth" | "accessToken"> {
  /** A tablo's id. Its admin then reads from the Data API what a client of it would, and cannot write there. */
  preview?: string;
}

/**
 * A supabase-js client for the pages that guests see. It has a member treated as a client, and changes nothing for
 * a client. Its `auth` is that of `supabase`, so the two share one session, and `supabase` stays the member's own.
 */
export function createGuestClient<Client extends { auth: Auth }>(
  supabase: Client,
  url: string,
  key: string,
  { preview, ...options }: GuestClientOptions = {},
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
        // Edge Functions answer CORS by themselves, mostly from a fixed list of headers.
        if (!isFor("functions", url, input)) headers.set("X-Guestpass", "client");
        if (preview !== undefined && isFor("rest", url, input))
          headers.set("X-Guestpass-Preview", encodeURIComponent(preview));
        return (options.global?.fetch ?? fetch)(input, { ...init, headers });
      },
    },
  });
  guest.auth = auth;
  return guest as unknown as Client;
}

function isFor(service: "functions" | "rest", projectUrl: string, input: RequestInfo | URL): boolean {
  const root = new URL(`${projectUrl.trim().replace(/\/$/, "")}/${service}/`);
  return (input instanceof Request ? input.url : input.toString()).startsWith(root.href);
}
