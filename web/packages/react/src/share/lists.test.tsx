import type { Invite } from "@guestpass/client";
import { screen } from "@testing-library/react";
import type { UserEvent } from "@testing-library/user-event";
import { beforeEach, expect, test } from "vitest";

import {
  breakRequests,
  createMember,
  faults,
  INVITES,
  newAddress,
  openShareDialog,
  record,
  Scene,
  sql,
} from "../testing/index.js";

const admin = await createMember();

let scene: Scene;
/** The tablo's routes in the API. */
let route: string;

beforeEach(async () => {
  scene = await Scene.create(admin);
  route = `${INVITES}/${scene.tablo.id}`;
});

function openDialog(): Promise<UserEvent> {
  return openShareDialog(scene);
}

async function pendingInvite(): Promise<Invite> {
  const [invite] = (await scene.api.listPendingInvites(scene.tablo.id)).invites;
  if (!invite) throw new Error("The tablo has no pending invite.");
  return invite;
}

test("a queued mail's state settles by itself", async () => {
  await scene.invite();
  await scene.mailSettled();
  // The inbox takes every mail at once, so the states of a slow bounce are written by hand.
  await sql`update client_invites set delivery = 'queued' where tablo_id = ${scene.tablo.id}`;
  await openDialog();
  await screen.findByText("Sending");

  await sql`update client_invites set delivery = 'bounced' where tablo_id = ${scene.tablo.id}`;

  expect(await screen.findByText("Bounced")).toBeVisible();
});

test("resending an expired invite reports success although its row is replaced", async () => {
  await scene.invite();
  await scene.expireInvites(new Date("2020-05-11T12:00:00Z"));
  const expired = await pendingInvite();
  const user = await openDialog();
  await screen.findByText(/^Link expired May/);

  await user.click(screen.getByRole("button", { name: `Resend to ${scene.email}` }));

  expect(await screen.findByText(/will get the invitation again/)).toBeVisible();
  const replacement = await pendingInvite();
  expect(replacement.id).not.toBe(expired.id);
  expect(await screen.findByText(/^Link expires /, { selector: "time" })).toHaveAttribute(
    "datetime",
    replacement.expiresAt,
  );
});

test("of two pending invites, the one whose client has signed in says when", async () => {
  // After the invite, since an admin is not shown an earlier sign-in.
  const at = new Date("2090-05-11T12:00:00Z");
  await scene.invite();
  await scene.api.invite(scene.tablo.id, { email: newAddress("silent") });
  await sql`update auth.users set last_sign_in_at = ${at} where email = ${scene.email}`;
  await openDialog();

  const note = await screen.findByText(/^Last signed in May/);

  expect(new Date(note.getAttribute("datetime") ?? "")).toEqual(at);
  expect(note.closest("li")).toHaveTextContent(scene.email);
  expect(screen.getByText(/^silent-/).closest("li")).not.toHaveTextContent("signed in");
});

test("cancelling waits for confirmation", async () => {
  await scene.invite();
  const calls = record("DELETE", `${route}/${(await pendingInvite()).id}`);
  const user = await openDialog();
  const cancel = await screen.findByRole("button", { name: `Cancel the invitation of ${scene.email}` });
  await user.click(cancel);
  await user.click(screen.getByRole("button", { name: "Keep it" }));
  expect(calls).toHaveLength(0);

  await user.click(cancel);
  await user.click(screen.getByRole("button", { name: "Cancel invitation" }));

  expect(await screen.findByText("No pending invitations.")).toBeVisible();
  expect(calls).toHaveLength(1);
});

test("a long list is fetched a page at a time", async () => {
  // The list is newest first and a page holds 50, which leaves the first invite alone on the second.
  await scene.invite();
  await scene.api.bulkInvite(scene.tablo.id, {
    emails: Array.from({ length: 50 }, () => newAddress("crowd")),
  });
  await scene.mailSettled();
  const { nextCursor } = await scene.api.listPendingInvites(scene.tablo.id);
  const user = await openDialog();
  const more = await screen.findByText("Show more");
  expect(screen.queryByText(scene.email)).toBeNull();

  const calls = record("GET", `${route}/pending`);
  await user.click(more);

  await screen.findByText(scene.email);
  expect(screen.getAllByText(/^crowd-/)).toHaveLength(50);
  expect(calls.map((call) => call.url.searchParams.get("cursor"))).toEqual([nextCursor]);
  expect(more).not.toBeInTheDocument();
});

test("a list that cannot be fetched says so, and can be retried", async () => {
  await scene.invite();
  const mend = breakRequests("GET", `${route}/pending`, faults.proxy503);
  const user = await openDialog();
  expect(await screen.findByRole("alert")).toHaveTextContent("couldn’t reach the server");

  mend();
  await user.click(screen.getByRole("button", { name: "Try again" }));

  expect(await screen.findByText(scene.email)).toBeVisible();
});
