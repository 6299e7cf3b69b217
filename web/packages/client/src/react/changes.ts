import { useMutation, type UseMutationResult, useQueryClient } from "@tanstack/react-query";

import type { GuestpassError } from "../error.js";
import type {
  BulkRequest,
  BulkResults,
  ChangeClientRequest,
  ChangeClientResult,
  InviteRequest,
  InviteResult,
  Success,
} from "../types.js";
import { keys } from "./cache.js";
import { useGuestpass } from "./provider.js";

export function useInvite(tabloId: string): UseMutationResult<InviteResult, GuestpassError, InviteRequest> {
  return useChange(tabloId, useGuestpass().invite);
}

export function useBulkInvite(tabloId: string): UseMutationResult<BulkResults, GuestpassError, BulkRequest> {
  return useChange(tabloId, useGuestpass().bulkInvite);
}

/** Takes the invite's id. */
export function useResendInvite(tabloId: string): UseMutationResult<InviteResult, GuestpassError, number> {
  return useChange(tabloId, useGuestpass().resendInvite);
}

/** Takes the invite's id. */
export function useCancelInvite(tabloId: string): UseMutationResult<Success, GuestpassError, number> {
  return useChange(tabloId, useGuestpass().cancelInvite);
}

/** Takes the client's user id. */
export function useRemoveClient(tabloId: string): UseMutationResult<Success, GuestpassError, string> {
  return useChange(tabloId, useGuestpass().removeClient);
}

export function useChangeClient(
  tabloId: string,
): UseMutationResult<ChangeClientResult, GuestpassError, ChangeClientRequest & { userId: string }> {
  const client = useGuestpass();
  return useChange(tabloId, (id, { userId, ...body }) => client.changeClient(id, userId, body));
}

function useChange<Result, Input>(
  tabloId: string,
  change: (tabloId: string, input: Input) => Promise<Result>,
): UseMutationResult<Result, GuestpassError, Input> {
  const queryClient = useQueryClient();
  const refreshLists = (): Promise<void> => queryClient.invalidateQueries({ queryKey: keys.tablo(tabloId) });
  return useMutation({
    mutationFn: (input) => change(tabloId, input),
    // Awaited, so that success is never shown beside a stale list.
    onSuccess: refreshLists,
    // A refusal often means that the list was stale, and a lost reply may hide a change.
    onError: () => void refreshLists(),
  });
}
