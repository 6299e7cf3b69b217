import {
  useMutation,
  type UseMutationResult,
  useQuery,
  useQueryClient,
  type UseQueryResult,
} from "@tanstack/react-query";

import type { GuestpassError } from "../error.js";
import type { Member, Success } from "../types.js";
import { keys, retry } from "./cache.js";
import { useGuestpass } from "./provider.js";

/** Asks the guard. Use it only while someone is signed in: the answer is forgotten on unmount. */
export function useMember(): UseQueryResult<Member, GuestpassError> {
  const client = useGuestpass();
  return useQuery({
    queryKey: keys.member,
    queryFn: ({ signal }) => client.getMember({ signal }),
    retry,
    gcTime: 0,
  });
}

/** Refresh the session afterwards: its token has the client's role until then. */
export function usePromoteSelf(): UseMutationResult<Success, GuestpassError, void> {
  const client = useGuestpass();
  const queryClient = useQueryClient();
  return useMutation({
    mutationFn: () => client.promoteSelf(),
    onSuccess: () => queryClient.invalidateQueries({ queryKey: keys.member }),
  });
}
