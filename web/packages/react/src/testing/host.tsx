// The least that a host has: a supabase-js client with its default settings, and no router or query client.

import { setTimeout } from "node:timers/promises";

import { createClient, type SupabaseClient, type SupabaseClientOptions } from "@supabase/supabase-js";
import { act, render, screen } from "@testing-library/react";
import { userEvent, type UserEvent } from "@testing-library/user-event";
import { type ReactNode, StrictMode } from "react";
import { onTestFinished, vi } from "vitest";

import { env } from "../../../../e2e/support/env.js";
import type { Scene, Session } from "../../../../e2e/support/stack.js";
import { Guestpass, type GuestpassProps, ShareDialog } from "../index.js";

interface HostOptions extends Partial<GuestpassProps> {
  signedInAs?: Session;
  /** The page's path, query and fragment. */
  at?: string;
}

export function createSupabase(
  signedInAs?: Session,
  auth?: SupabaseClientOptions<"public">["auth"],
): SupabaseClient {
  // A key for each client, since supabase-js would take those of earlier tests for other tabs.
  const storageKey = auth?.storageKey ?? crypto.randomUUID();
  vi.stubGlobal("BroadcastChannel", undefined);
  if (signedInAs) localStorage.setItem(storageKey, JSON.stringify(signedInAs));
  const supabase = createClient(env.supabase, env.publishableKey, { auth: { ...auth, storageKey } });
  onTestFinished(() => supabase.auth.stopAutoRefresh());
  return supabase;
}

export function renderInHost(
  children: ReactNode,
  { signedInAs, at, ...props }: HostOptions = {},
): { user: UserEvent } & GuestpassProps["supabase"] {
  if (at) history.replaceState(null, "", at);
  const supabase = props.supabase ?? createSupabase(signedInAs);
  render(
    <StrictMode>
      <Guestpass apiUrl={env.api} {...props} supabase={supabase}>
        {children}
      </Guestpass>
    </StrictMode>,
  );
  return { user: userEvent.setup(), auth: supabase.auth };
}

export async function openShareDialog(
  scene: Pick<Scene, "owner" | "tablo">,
  options?: HostOptions,
): Promise<UserEvent> {
  const { user } = renderInHost(<ShareDialog tabloId={scene.tablo.id} />, {
    signedInAs: scene.owner,
    ...options,
  });
  await user.click(screen.getByRole("button"));
  await screen.findByRole("dialog");
  return user;
}

export async function newToken(auth: SupabaseClient["auth"]): Promise<void> {
  // Within one second, Auth may issue the very same token.
  await setTimeout(1100);
  await act(() => auth.refreshSession());
}
