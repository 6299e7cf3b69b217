import { render } from "@testing-library/react";
import { userEvent, type UserEvent } from "@testing-library/user-event";
import { StrictMode } from "react";
import { onTestFinished, vi } from "vitest";

import { env } from "../../../../e2e/support/env";
import type { Session } from "../../../../e2e/support/stack";
import { App } from "../App";
import { createRouter } from "../router";
import { type AppDefinition, createServices } from "../services";

interface RenderedApp {
  user: UserEvent;
  /** The current path, query and fragment. */
  url: () => string;
  /** Whether the app's own queries have all been answered. */
  isIdle: () => boolean;
}

/** Opens the whole app at `path`. */
export function renderApp(
  app: AppDefinition,
  path: string,
  { signedInAs }: { signedInAs?: Session } = {},
): RenderedApp {
  if (signedInAs) localStorage.setItem(`${app.name}.session`, JSON.stringify(signedInAs));
  // supabase-js would take the clients of earlier tests for other tabs, and warn of them.
  vi.stubGlobal("BroadcastChannel", undefined);
  const warn = vi.spyOn(console, "warn").mockReturnValue();
  const services = createServices(app, {
    apiUrl: env.api,
    supabaseUrl: env.supabase,
    supabasePublishableKey: env.publishableKey,
  });
  warn.mockRestore();
  onTestFinished(() => services.supabase.auth.stopAutoRefresh());

  history.replaceState(null, "", path);
  const router = createRouter(app.routes);
  onTestFinished(() => router.dispose());
  render(
    <StrictMode>
      <App services={services} router={router} />
    </StrictMode>,
  );
  return {
    user: userEvent.setup(),
    isIdle: () => services.queryClient.isFetching() === 0,
    url: () => {
      const { pathname, search, hash } = router.state.location;
      return pathname + search + hash;
    },
  };
}
