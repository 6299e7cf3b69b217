import { QueryClient, QueryClientProvider } from "@tanstack/react-query";
import { act, renderHook, waitFor } from "@testing-library/react";
import { expect, test } from "vitest";

import { env } from "../../../../e2e/support/env.js";
import { createMember, createSession, operator, Scene, sql } from "../../../../e2e/support/stack.js";
import { createGuestpassClient, type GuestpassClient } from "../index.js";
import { GuestpassProvider, useAllClients, useEraseClient, useFlushMail, usePromoteClient } from "./index.js";

const member = await createMember();

function renderWith<T>(client: GuestpassClient, hook: () => T): { current: T } {
  const queryClient = new QueryClient();
  return renderHook(hook, {
    wrapper: ({ children }) => (
      <QueryClientProvider client={queryClient}>
        <GuestpassProvider client={client}>{children}</GuestpassProvider>
      </QueryClientProvider>
    ),
  }).result;
}

/** Finds a new client by address, changes them, and sees the list follow by itself. */
async function changeListedClient(useChange: typeof useEraseClient): Promise<Scene> {
  const scene = await Scene.create(member);
  await scene.onboard();
  const hooks = renderWith(operator(), () => ({
    found: useAllClients({ email: scene.email }).data,
    change: useChange(),
  }));
  await waitFor(() => expect(hooks.current.found).toMatchObject([{ tablos: [{ tabloId: scene.tablo.id }] }]));

  await act(() => hooks.current.change.mutateAsync(hooks.current.found?.[0]?.userId ?? ""));

  await waitFor(() => expect(hooks.current.found).toEqual([]));
  return scene;
}

test("an erased client leaves the list, and Auth", async () => {
  const { email } = await changeListedClient(useEraseClient);

  expect(await sql`select from auth.users where email = ${email}`).toHaveLength(0);
});

test("a promoted client leaves the list, and passes the guard", async () => {
  const { email } = await changeListedClient(usePromoteClient);

  const { access_token } = await createSession(email);
  const promoted = createGuestpassClient({ baseUrl: env.api, getAccessToken: () => access_token });
  expect(await promoted.getMember()).toMatchObject({ email });
});

test("a flush reports on the mail to the operator, and is refused to a member", async () => {
  const asOperator = renderWith(operator(), useFlushMail);
  const asMember = renderWith((await Scene.create(member)).api, useFlushMail);

  expect(Object.keys(await act(() => asOperator.current.mutateAsync()))).toEqual([
    "sent",
    "failed",
    "queued",
  ]);
  await expect(asMember.current.mutateAsync()).rejects.toMatchObject({ status: 401 });
});
