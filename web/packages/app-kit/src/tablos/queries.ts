// No query filters by user: row security decides what each one sees.

import { useQuery, type UseQueryResult } from "@tanstack/react-query";

import { useUser } from "../auth/useSession";
import { allRows } from "../data/allRows";
import { useServices } from "../services";
import type { TaskStatus } from "./database";

export interface TabloSummary {
  id: string;
  name: string;
  description: string;
  tasks: { status: TaskStatus }[];
}

export interface Task {
  id: number;
  title: string;
  status: TaskStatus;
  is_internal: boolean;
}

export interface Tablo extends TabloSummary {
  tasks: Task[];
}

export function tabloPath(tabloId: string): string {
  return `/tablo/${encodeURIComponent(tabloId)}`;
}

export function useTablos(): UseQueryResult<TabloSummary[]> {
  const { supabase } = useServices();
  return useQuery({
    queryKey: ["tablos"],
    queryFn: () =>
      allRows((from, to) =>
        supabase
          .from("tablos")
          .select("id, name, description, tasks(status)")
          .order("name")
          .order("id")
          .range(from, to)
          .throwOnError(),
      ),
  });
}

/** Null when the tablo does not exist or is hidden from this user, which look the same. */
export function useTablo(tabloId: string): UseQueryResult<Tablo | null> {
  const { supabase } = useServices();
  return useQuery({
    queryKey: ["tablos", tabloId],
    queryFn: async () => {
      const [{ data }, tasks] = await Promise.all([
        supabase.from("tablos").select("id, name, description").eq("id", tabloId).throwOnError(),
        allRows((from, to) =>
          supabase
            .from("tasks")
            .select("id, title, status, is_internal")
            .eq("tablo_id", tabloId)
            .order("id")
            .range(from, to)
            .throwOnError(),
        ),
      ]);
      return data[0] ? { ...data[0], tasks } : null;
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
