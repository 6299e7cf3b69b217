import { createGuestClient } from "@guestpass/react";
import { createClient, type SupabaseClient } from "@supabase/supabase-js";
import { QueryClient } from "@tanstack/react-query";
import type { i18n } from "i18next";
import { createContext, use } from "react";
import type { RouteObject } from "react-router";

import { RedirectStore } from "./auth/RedirectStore";
import { SessionStore } from "./auth/SessionStore";
import { type AppMessages, createI18n } from "./i18n/createI18n";
import type { Settings } from "./settings";
import type { Database } from "./tablos/database";

export interface AppDefinition {
  /** Prefixes the app's storage keys, so that two apps on one origin share no session. */
  name: "clients" | "main";
  /** Whether a member reads as a guest here, and so sees what was shared with them. */
  isForGuests?: boolean;
  routes: RouteObject[];
  messages: AppMessages;
}

/** Everything with state that an app's components share. Tests make a fresh set each. */
export interface Services {
  supabase: SupabaseClient<Database>;
  apiUrl: string;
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

export function createServices(app: AppDefinition, settings: Settings): Services {
  const storageKey = `${app.name}.session`;
  const { supabaseUrl: url, supabasePublishableKey: key } = settings;
  const supabase = createClient<Database>(url, key, {
    // Tokens in a URL sign nobody in, except on the page that expects a recovery link.
    auth: { storageKey, detectSessionInUrl: false },
  });
  // Offline, a request fails with a message rather than waiting behind a spinner.
  const queryClient = new QueryClient({
    defaultOptions: {
      queries: { networkMode: "always", retry: false },
      mutations: { networkMode: "always", gcTime: 0 },
    },
  });
  return {
    supabase: app.isForGuests ? createGuestClient(supabase, url, key) : supabase,
    apiUrl: settings.apiUrl,
    queryClient,
    session: new SessionStore(supabase.auth, storageKey, () => queryClient.clear()),
    redirect: new RedirectStore(`${app.name}.redirectUrl`),
    i18n: createI18n(app.messages),
  };
}
