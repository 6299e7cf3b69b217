import { useQuery, type UseQueryResult } from "@tanstack/react-query";

import type { GuestpassError } from "../error.js";
import type { Member } from "../types.js";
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
