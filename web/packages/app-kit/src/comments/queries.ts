import {
  useMutation,
  type UseMutationResult,
  useQuery,
  useQueryClient,
  type UseQueryResult,
} from "@tanstack/react-query";

import { useServices } from "../services";
import type { Database } from "../tablos/database";

export type Comment = Omit<Database["public"]["Tables"]["comments"]["Row"], "task_id"> & {
  /** Null once the author is erased. */
  author: { name: string | null } | null;
};

export function useComments(taskId: number): UseQueryResult<Comment[]> {
  const { supabase } = useServices();
  return useQuery({
    queryKey: ["comments", taskId],
    queryFn: async () => {
      const { data } = await supabase
        .from("comments")
        .select("id, author_id, body, created_at, author:profiles(name)")
        .eq("task_id", taskId)
        .order("id")
        .throwOnError();
      return data;
    },
  });
}

/** Only decides whether the form shows: row security decides whether a comment is taken. */
export function useCanComment(tabloId: string): UseQueryResult<boolean> {
  const { supabase } = useServices();
  return useQuery({
    queryKey: ["comments", "allowed", tabloId],
    queryFn: async () => (await supabase.rpc("can_comment", { p_tablo_id: tabloId }).throwOnError()).data,
  });
}

export function usePostComment(taskId: number): UseMutationResult<void, Error & { code?: string }, string> {
  const { supabase } = useServices();
  const queryClient = useQueryClient();
  return useMutation({
    mutationFn: async (body) => {
      await supabase.from("comments").insert({ task_id: taskId, body }).throwOnError();
    },
    onSuccess: () => queryClient.invalidateQueries({ queryKey: ["comments", taskId] }),
  });
}
