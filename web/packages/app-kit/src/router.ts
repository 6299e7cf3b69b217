import { createBrowserRouter, createHashRouter, type DataRouter, type RouteObject } from "react-router";

/** Routes under Vite's `--base`, or in the fragment where `VITE_ROUTER` is `hash`. */
export function createRouter(routes: RouteObject[]): DataRouter {
  if (import.meta.env.VITE_ROUTER !== "hash") {
    // Without its last slash, the base itself matches with or without one.
    const basename = new URL(import.meta.env.BASE_URL, location.origin).pathname.replace(/(.)\/$/, "$1");
    return createBrowserRouter(routes, { basename });
  }
  // Auth may put its answer to a recovery link in place of the route.
  const answer = new URLSearchParams(location.hash.slice(1));
  if (!location.hash.startsWith("#/") && (answer.get("type") === "recovery" || answer.has("error"))) {
    history.replaceState(null, "", `${location.pathname}#/reset-password${location.hash}`);
  }
  return createHashRouter(routes);
}
