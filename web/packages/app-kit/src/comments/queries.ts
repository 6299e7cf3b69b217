import { useMutation, type UseMutationResult, useQuery, type UseQueryResult } from "@tanstack/react-query";

import { allRows } from "../data/allRows";
import { useInsertOnce } from "../data/useInsertOnce";
import { useRecheck } from "../data/useRecheck";
import { useReload } from "../data/useReload";
import { useServices } from "../services";
import type { Database } from "../tablos/database";

export type Comment = Omit<Database["public"]["Tables"]["comments"]["Row"], "task_id"> & {
  /** Null once the author is erased. */
  author: { name: string | null } | null;
};

const REFUSED_BY_ROW_SECURITY = "42501";

/** Fetched anew each time that `isWanted` turns true. */
export function useComments(taskId: number, isWanted: boolean): UseQueryResult<Comment[]> {
  const { supabase } = useServices();
  const recheck = useRecheck();
  return useQuery({
    queryKey: ["comments", taskId],
    enabled: isWanted,
    queryFn: async () => {
      const rows = await allRows((from, to) =>
        supabase
          .from("comments")
          .select("id, author_id, body, created_at, author:profiles(name)")
          .eq("task_id", taskId)
          .order("id")
          .range(from, to)
          .throwOnError(),
      );
      if (rows.length === 0) await recheck();
      return rows;
    },
  });
}

/** Only decides whether the form shows: row security decides whether a comment is taken. */
export function useCanComment(tabloId: string): UseQueryResult<boolean> {
  const { supabase } = useServices();
  const recheck = useRecheck();
  return useQuery({
    queryKey: ["comments", "allowed", tabloId],
    queryFn: async () => {
      const { data, error } = await supabase.rpc("can_comment", { p_tablo_id: tabloId });
      if (error && !isRefusal(error)) throw error;
      if (!data) await recheck();
      return data ?? false;
    },
  });
}

export function usePostComment(taskId: number): UseMutationResult<void, Error, string> {
  const { supabase } = useServices();
  const insertOnce = useInsertOnce();
  const recheck = useRecheck();
  return useMutation({
    mutationFn: async (body) => {
      const comment = { task_id: taskId, body };
      try {
        await insertOnce(comment, (id) =>
          supabase
            .from("comments")
            .insert({ ...comment, nonce: id })
            .throwOnError(),
        );
      } catch (error) {
        if (isRefusal(error)) await recheck();
        throw error;
      }
    },
    ...useReload(["comments", taskId]),
  });
}

export function isRefusal(error: unknown): boolean {
  return (error as { code?: string }).code === REFUSED_BY_ROW_SECURITY;
}
