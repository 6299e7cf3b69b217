import { useVisitor } from "@guestpass/react";
import { useQueryClient } from "@tanstack/react-query";

/**
 * No rows and a refused write are also what someone gets who has lost the tablo or the task. Await this before
 * saying anything else about them: it takes away what is no longer theirs.
 */
export function useRecheck(): () => Promise<void> {
  const { recheck } = useVisitor();
  const queryClient = useQueryClient();
  return async () => {
    await recheck();
    await queryClient.invalidateQueries({ queryKey: ["tablos"] });
  };
}
