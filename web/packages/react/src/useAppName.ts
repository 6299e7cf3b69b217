"use client";

import { useQuery } from "@tanstack/react-query";

import { useSetup } from "./context.js";

/** The API's `APP_NAME`. Undefined until it has answered, and null if it has none or cannot be reached. */
export function useAppName(): string | null | undefined {
  const { api, queries } = useSetup();
  const { data, errorUpdateCount } = useQuery(
    { queryKey: ["app"], queryFn: () => api.getApp(), staleTime: Infinity, gcTime: Infinity, retry: false },
    queries,
  );
  return data || errorUpdateCount > 0 ? (data?.name ?? null) : undefined;
}
