// No query filters by user: row security decides what each one sees.

import { useMutation, type UseMutationResult, useQuery, type UseQueryResult } from "@tanstack/react-query";

import { useUser } from "../auth/useSession";
import { useServices } from "../services";
import type { TaskStatus } from "./database";

export interface TabloSummary {
  id: string;
  name: string;
  description: string;
  tasks: { status: TaskStatus }[];
}

export interface Tablo extends TabloSummary {
  tasks: { id: number; title: string; status: TaskStatus }[];
}

export function tabloPath(tabloId: string): string {
  return `/tablo/${encodeURIComponent(tabloId)}`;
}

export function useTablos(): UseQueryResult<TabloSummary[]> {
  const { supabase } = useServices();
  return useQuery({
    queryKey: ["tablos"],
    queryFn: async () => {
      const { data } = await supabase
        .from("tablos")
        .select("id, name, description, tasks(status)")
        .order("name")
        .throwOnError();
      return data;
    },
  });
}

/** Null when the tablo does not exist or is hidden from this user, which look the same. */
export function useTablo(tabloId: string): UseQueryResult<Tablo | null> {
  const { supabase } = useServices();
  return useQuery({
    queryKey: ["tablos", tabloId],
    queryFn: async () => {
      const { data } = await supabase
        .from("tablos")
        .select("id, name, description, tasks(id, title, status)")
        .eq("id", tabloId)
        .order("id", { referencedTable: "tasks" })
        .throwOnError();
      return data[0] ?? null;
    },
  });
}

/** For the main app only: a client may read neither a tablo's owner nor its access. */
export function useIsAdmin(tabloId: string): UseQueryResult<boolean> {
  const { supabase } = useServices();
  const user = useUser();
  return useQuery({
    queryKey: ["tablos", tabloId, "isAdmin"],
    queryFn: async () => {
      const { data } = await supabase
        .from("tablos")
        .select("owner_id, tablo_access(is_admin, is_active)")
        .eq("id", tabloId)
        .throwOnError();
      return data.some(
        ({ owner_id, tablo_access: own }) =>
          owner_id === user.id || own.some((row) => row.is_admin && row.is_active),
      );
    },
  });
}

/** Resolves to the new tablo's id. */
export function useCreateTablo(): UseMutationResult<string, Error, { name: string; description: string }> {
  const { supabase } = useServices();
  return useMutation({
    mutationFn: async (tablo) => {
      const { data } = await supabase.from("tablos").insert(tablo).select("id").single().throwOnError();
      return data.id;
    },
  });
}
