// The operator's changes, which may touch any tablo.

import { useMutation, type UseMutationResult, useQueryClient } from "@tanstack/react-query";

import type { GuestpassError } from "../error.js";
import type { FlushResult, Success } from "../types.js";
import { keys } from "./cache.js";
import { useGuestpass } from "./provider.js";

/** Takes the client's user id. */
export function useEraseClient(): UseMutationResult<Success, GuestpassError, string> {
  return useOperation(useGuestpass().eraseClient);
}

/** Takes the address. */
export function useEraseClientByEmail(): UseMutationResult<Success, GuestpassError, string> {
  return useOperation(useGuestpass().eraseClientByEmail);
}

/** Takes the client's user id. */
export function usePromoteClient(): UseMutationResult<Success, GuestpassError, string> {
  return useOperation(useGuestpass().promoteClient);
}

export function useFlushMail(): UseMutationResult<FlushResult, GuestpassError, void> {
  return useOperation(useGuestpass().flushMail);
}

function useOperation<Result, Input>(
  operate: (input: Input) => Promise<Result>,
): UseMutationResult<Result, GuestpassError, Input> {
  const queryClient = useQueryClient();
  const refreshLists = (): Promise<unknown> =>
    Promise.all([keys.accounts, keys.tablos].map((queryKey) => queryClient.invalidateQueries({ queryKey })));
  return useMutation({
    mutationFn: (input) => operate(input),
    onSuccess: refreshLists,
    onError: () => void refreshLists(),
  });
}
