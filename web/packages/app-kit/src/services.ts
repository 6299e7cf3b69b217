import { createGuestClient } from "@guestpass/react";
import { createClient, type SupabaseClient } from "@supabase/supabase-js";
import { QueryClient } from "@tanstack/react-query";
import type { i18n } from "i18next";
import { createContext, use } from "react";
import type { RouteObject } from "react-router";

import { RedirectStore } from "./auth/RedirectStore";
import { SessionStore } from "./auth/SessionStore";
import { fetchInTime } from "./fetchInTime";
import { type AppMessages, createI18n } from "./i18n/createI18n";
import type { Settings } from "./settings";
import type { Database } from "./tablos/database";

export interface AppDefinition {
  /** Prefixes the app's storage keys, so that two apps on one origin share no session. */
  name: "clients" | "main";
  view: "team" | "guest";
  routes: RouteObject[];
  messages: AppMessages;
}

/** Everything with state that an app's components share. Tests make a fresh set each. */
export interface Services {
  supabase: SupabaseClient<Database>;
  /** As a `guest`, a member sees what was shared with them. In a `preview`, an admin sees what a client would. */
  view: "team" | "guest" | "preview";
  settings: Settings;
  queryClient: QueryClient;
  session: SessionStore;
  redirect: RedirectStore;
  i18n: i18n;
}

export const ServicesContext = createContext<Services | null>(null);

export function useServices(): Services {
  const services = use(ServicesContext);
  if (!services) throw new Error("useServices needs an <App> above it");
  return services;
}

const GLOBAL = { fetch: fetchInTime };

export function createServices(app: AppDefinition, settings: Settings): Services {
  const storageKey = `${app.name}.session`;
  const { supabaseUrl: url, supabasePublishableKey: key } = settings;
  const supabase = createClient<Database>(url, key, {
    // Tokens in a URL sign nobody in, except on the page that expects a recovery link.
    auth: { storageKey, detectSessionInUrl: false },
    global: GLOBAL,
  });
  const queryClient = createQueryClient();
  return {
    supabase: app.view === "guest" ? createGuestClient(supabase, url, key, { global: GLOBAL }) : supabase,
    view: app.view,
    settings,
    queryClient,
    session: new SessionStore(supabase.auth, storageKey, () => queryClient.clear()),
    redirect: new RedirectStore(`${app.name}.redirectUrl`),
    i18n: createI18n(app.messages),
  };
}

/** With a cache of their own, so that no answer to the admin shows in the preview. */
export function createPreviewServices(services: Services, tabloId: string): Services {
  const { supabaseUrl: url, supabasePublishableKey: key } = services.settings;
  const supabase = createGuestClient(services.supabase, url, key, { global: GLOBAL, preview: tabloId });
  return { ...services, supabase, view: "preview", queryClient: createQueryClient() };
}

function createQueryClient(): QueryClient {
  // Offline, a request fails with a message rather than waiting behind a spinner.
  return new QueryClient({
    defaultOptions: {
      queries: { networkMode: "always", retry: false },
      mutations: { networkMode: "always", gcTime: 0 },
    },
  });
}
