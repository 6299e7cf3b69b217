// What the team writes.

import { useMutation, type UseMutationResult } from "@tanstack/react-query";

import { useInsertOnce } from "../data/useInsertOnce";
import { useReload } from "../data/useReload";
import { useServices } from "../services";

/** Resolves to the new tablo's id. */
export function useCreateTablo(): UseMutationResult<string, Error, { name: string; description: string }> {
  const { supabase } = useServices();
  const insertOnce = useInsertOnce();
  return useMutation({
    mutationFn: (tablo) =>
      insertOnce(tablo, (id) =>
        supabase
          .from("tablos")
          .insert({ id, ...tablo })
          .throwOnError(),
      ),
  });
}

export function useCreateTask(
  tabloId: string,
): UseMutationResult<string, Error, { title: string; is_internal: boolean }> {
  const { supabase } = useServices();
  const insertOnce = useInsertOnce();
  return useMutation({
    mutationFn: (task) =>
      insertOnce(task, (id) =>
        supabase
          .from("tasks")
          .insert({ ...task, tablo_id: tabloId, nonce: id })
          .throwOnError(),
      ),
    ...useReload(["tablos"]),
  });
}

export function useSetInternal(taskId: number): UseMutationResult<void, Error, boolean> {
  const { supabase } = useServices();
  return useMutation({
    mutationFn: async (isInternal) => {
      // An update that row security stops is no error by itself: it changes no row.
      await supabase
        .from("tasks")
        .update({ is_internal: isInternal })
        .eq("id", taskId)
        .select("id")
        .single()
        .throwOnError();
    },
    ...useReload(["tablos"]),
  });
}
