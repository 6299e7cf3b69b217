// What the API's settings allow, for the forms that must know before they send.

import { useQuery, type UseQueryResult } from "@tanstack/react-query";

import type { GuestpassError } from "../error.js";
import type { InviteOptions, PasswordPolicy } from "../types.js";
import { keys, retry } from "./cache.js";
import { useGuestpass } from "./provider.js";

export function useInviteOptions(tabloId: string): UseQueryResult<InviteOptions, GuestpassError> {
  const client = useGuestpass();
  return useQuery({
    queryKey: keys.options(tabloId),
    queryFn: ({ signal }) => client.getInviteOptions(tabloId, { signal }),
    retry,
  });
}

export function usePasswordPolicy(): UseQueryResult<PasswordPolicy, GuestpassError> {
  const client = useGuestpass();
  return useQuery({
    queryKey: keys.passwordPolicy,
    queryFn: ({ signal }) => client.getPasswordPolicy({ signal }),
    retry,
  });
}
