import { QueryClient, QueryClientProvider } from "@tanstack/react-query";
import { act, renderHook, waitFor } from "@testing-library/react";
import { expect, test } from "vitest";

import {
  apiAs,
  createMember,
  createSession,
  newAddress,
  operator,
  Scene,
  sql,
  tokenOf,
} from "../../../../e2e/support/stack.js";
import type { GuestpassClient } from "../index.js";
import {
  GuestpassProvider,
  useAllClients,
  useAcceptInvite,
  useEraseClient,
  useEraseClientByEmail,
  useFlushMail,
  useMember,
  usePromoteClient,
  usePromoteSelf,
} from "./index.js";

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

test("an address is erased after its account was deleted in Auth", async () => {
  const scene = await Scene.create(member, undefined, newAddress("a+b"));
  await scene.onboard();
  await sql`delete from auth.users where email = ${scene.email}`;
  const history = async (): Promise<string> => JSON.stringify(await scene.api.listEvents(scene.tablo.id));
  expect(await history()).toContain(scene.email);
  const erase = renderWith(operator(), useEraseClientByEmail);

  await act(() => erase.current.mutateAsync(scene.email));

  expect(await history()).not.toContain(scene.email);
});

test("a member accepts an invite, and the guard's answer follows", async () => {
  const guest = await createMember();
  const scene = await Scene.create(member, undefined, guest.user.email);
  const token = tokenOf(await scene.invite());
  const hooks = renderWith(apiAs(guest), () => ({ me: useMember().data, accept: useAcceptInvite(token) }));
  await waitFor(() => expect(hooks.current.me).toEqual({ userId: guest.user.id, email: guest.user.email }));

  expect(await act(() => hooks.current.accept.mutateAsync())).toMatchObject({ tabloId: scene.tablo.id });

  await waitFor(() => expect(hooks.current.me?.isGuest).toBe(true));
});

test("a client makes themselves a member, and stays a guest", async () => {
  const scene = await Scene.create(member);
  const promote = renderWith(apiAs(await scene.clientSession()), usePromoteSelf);

  await act(() => promote.current.mutateAsync());

  expect(await apiAs(await createSession(scene.email)).getMember()).toMatchObject({ isGuest: true });
});

test("a promoted client leaves the list, and passes the guard", async () => {
  const { email } = await changeListedClient(usePromoteClient);

  expect(await apiAs(await createSession(email)).getMember()).toMatchObject({ email });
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
