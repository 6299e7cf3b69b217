// Reads the page's address without a router.

import { useSyncExternalStore } from "react";

/** Undefined on a server and during hydration. */
export function usePageUrl(): string | undefined {
  return useSyncExternalStore(
    onNavigation,
    () => location.href,
    () => undefined,
  );
}

/** The parameters of the query and of the fragment, also behind a hash router's path: `#/page?a=1#b=2`. */
export function paramsOf(url: string): URLSearchParams {
  const { search, hash } = new URL(url);
  return new URLSearchParams(`${search}&${hash}`.replace(/[?#]/g, "&"));
}

/** The page alone, as a hash router or any other knows it. */
export function withoutParams(url: string): string {
  const { origin, pathname, hash } = new URL(url);
  return origin + pathname + (/^#!?\/[^?#]*/.exec(hash)?.[0] ?? "");
}

function onNavigation(listener: () => void): () => void {
  window.addEventListener("popstate", listener);
  window.addEventListener("hashchange", listener);
  return () => {
    window.removeEventListener("popstate", listener);
    window.removeEventListener("hashchange", listener);
  };
}
