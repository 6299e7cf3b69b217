import {
  useMutation,
  type UseMutationResult,
  useQuery,
  useQueryClient,
  type UseQueryResult,
} from "@tanstack/react-query";

import type { GuestpassError } from "../error.js";
import type { SetupDetails, SetupRequest, SetupResult, Success } from "../types.js";
import { keys, retry } from "./cache.js";
import { useGuestpass } from "./provider.js";

/** Checks a link once. A recheck on focus would swap the page under someone back from their password manager. */
export function useSetupDetails(
  token: string,
  { enabled = true }: { enabled?: boolean } = {},
): UseQueryResult<SetupDetails, GuestpassError> {
  const client = useGuestpass();
  return useQuery({
    queryKey: keys.setup(token),
    queryFn: ({ signal }) => client.getSetupDetails(token, { signal }),
    enabled,
    retry,
    gcTime: 0,
    networkMode: "always",
    refetchOnWindowFocus: false,
    refetchOnReconnect: false,
  });
}

export function useCompleteSetup(
  token: string,
): UseMutationResult<SetupResult, GuestpassError, SetupRequest> {
  const client = useGuestpass();
  // The password leaves the cache with the form.
  return useMutation({ mutationFn: (body) => client.completeSetup(token, body), gcTime: 0 });
}

export function useAcceptInvite(token: string): UseMutationResult<SetupResult, GuestpassError, void> {
  const client = useGuestpass();
  const queryClient = useQueryClient();
  return useMutation({
    mutationFn: () => client.acceptInvite(token),
    onSuccess: () => queryClient.invalidateQueries({ queryKey: keys.member }),
  });
}

export function useRenewSetupLink(token: string): UseMutationResult<Success, GuestpassError, void> {
  const client = useGuestpass();
  return useMutation({ mutationFn: () => client.renewSetupLink(token) });
}
