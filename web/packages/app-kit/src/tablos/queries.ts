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
  isAdmin: boolean;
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
  const user = useUser();
  return useQuery({
    queryKey: ["tablos", tabloId],
    queryFn: async () => {
      const { data } = await supabase
        .from("tablos")
        .select("id, name, description, tasks(id, title, status)")
        .eq("id", tabloId)
        .order("id", { referencedTable: "tasks" })
        .throwOnError();
      if (!data[0]) return null;
      // Who owns it is not shared with clients.
      if (user.role === "guestpass_client") return { ...data[0], isAdmin: false };
      const { data: rights } = await supabase
        .from("tablos")
        .select("owner_id, tablo_access(is_admin, is_active)")
        .eq("id", tabloId)
        .single()
        .throwOnError();
      const isDeputy = rights.tablo_access.some((row) => row.is_admin && row.is_active);
      return { ...data[0], isAdmin: rights.owner_id === user.id || isDeputy };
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
