import type { SupabaseClient } from "@supabase/supabase-js";
import { expect, test, vi } from "vitest";

import { createGuestClient } from "./index.js";
import {
  apiAs,
  createMember,
  createSupabase,
  env,
  PASSWORD,
  Scene,
  type Session,
  sql,
  tokenOf,
} from "./testing/index.js";

const owner = await createMember();

async function names(client: SupabaseClient): Promise<unknown> {
  const { data, error } = await client.from("tablos").select("name");
  return data?.map(({ name }) => name as string) ?? error?.code;
}

test("on one session, a member reads their own rows with one client and the shared ones with the other", async () => {
  const member = await createMember();
  await Scene.create(member, "Own");
  const shared = await Scene.create(owner, "Shared", member.user.email);
  await apiAs(member).acceptInvite(tokenOf(await shared.invite()));
  const supabase = createSupabase();
  const warn = vi.spyOn(console, "warn");
  const guest = createGuestClient(supabase, env.supabase, env.publishableKey);

  await supabase.auth.signInWithPassword({ email: member.user.email, password: PASSWORD });
  expect([await names(supabase), await names(guest)]).toEqual([["Own"], ["Shared"]]);
  expect((await guest.from("tablos").select("owner_id")).error?.code).toBe("42501");
  expect((await guest.auth.getUser()).data.user?.id).toBe(member.user.id);
  expect([localStorage.length, warn.mock.calls]).toEqual([1, []]);

  await guest.auth.signOut({ scope: "local" });
  expect([await names(supabase), await names(guest)]).toEqual(["42501", "42501"]);
});

test("a client reads the same with either", async () => {
  const supabase = createSupabase(await (await Scene.create(owner, "Shared")).clientSession());
  const guest = createGuestClient(supabase, env.supabase, env.publishableKey);

  expect([await names(supabase), await names(guest)]).toEqual([["Shared"], ["Shared"]]);
});

test("the header goes to the Data API and Storage, not to Edge Functions, beside the host's own", async () => {
  const sent: unknown[] = [];
  const guest = createGuestClient(createSupabase(owner), `${env.supabase}/`, env.publishableKey, {
    global: {
      headers: { "x-own": "kept" },
      fetch(input, init) {
        const { url, headers } = new Request(input, init);
        sent.push([new URL(url).pathname.split("/")[1], headers.get("x-guestpass"), headers.get("x-own")]);
        return fetch(input, init);
      },
    },
  });

  await names(guest);
  await guest.storage.from("files").list();
  await guest.functions.invoke("report");

  expect(sent).toEqual([
    ["rest", "client", "kept"],
    ["storage", "client", "kept"],
    ["functions", null, "kept"],
  ]);
});

test("a preview reads one tablo as its clients do, writes nothing, and is for its admins alone", async () => {
  const id = `a/b é,${crypto.randomUUID()}%`;
  await sql`insert into tablos (id, name, owner_id) values (${id}, 'Previewed', ${owner.user.id})`;
  const [task] = await sql<{ id: string }[]>`insert into tasks (tablo_id, title, is_internal)
    values (${id}, 'Shown', false), (${id}, 'Internal', true) returning id`;
  const previewAs = (user: Session): SupabaseClient =>
    createGuestClient(createSupabase(user), env.supabase, env.publishableKey, { preview: id });
  const preview = previewAs(owner);

  expect((await preview.from("tasks").select("title")).data).toEqual([{ title: "Shown" }]);
  expect((await preview.from("comments").insert({ task_id: task?.id, body: "Hi" })).error).not.toBeNull();
  expect(
    (
      await previewAs(await createMember())
        .from("tasks")
        .select("title")
    ).status,
  ).toBe(403);
});
