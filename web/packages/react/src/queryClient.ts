import { GuestpassError } from "@guestpass/client";
import { QueryClient } from "@tanstack/react-query";

/** For a page's own question. Asking again would swap the page under someone back from their password manager. */
export const ASKED_ONCE = { refetchOnWindowFocus: false, refetchOnReconnect: false } as const;

/** Offline, a request fails with a message rather than waiting. No answer or password outlives its component. */
export function createQueryClient(): QueryClient {
  const options = { networkMode: "always", gcTime: 0 } as const;
  return new QueryClient({ defaultOptions: { queries: { ...options, retry }, mutations: options } });
}

/** Once, and only for a fault of the API: a refusal would be the same again. */
function retry(failures: number, error: Error): boolean {
  return failures < 1 && error instanceof GuestpassError && (error.status ?? 500) >= 500;
}
