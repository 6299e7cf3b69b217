import { type QueryKey, useQueryClient } from "@tanstack/react-query";

/** A mutation's options that reload a query. A failure may be a lost reply, so it does too, without waiting. */
export function useReload(queryKey: QueryKey): { onSuccess: () => Promise<void>; onError: () => void } {
  const queryClient = useQueryClient();
  const reload = (): Promise<void> => queryClient.invalidateQueries({ queryKey });
  return { onSuccess: reload, onError: () => void reload() };
}
