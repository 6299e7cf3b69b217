import {
  addSecondFactor,
  createMember,
  INVITES,
  mailedLink,
  newAddress,
  record,
  renderApp,
  Scene,
  sql,
} from "@guestpass/app-kit/testing";
import type { Invite } from "@guestpass/client";
import { screen, waitFor } from "@testing-library/react";
import type { UserEvent } from "@testing-library/user-event";
import { beforeEach, expect, test } from "vitest";

import { mainApp } from "../app";

const admin = await createMember();

let scene: Scene;
/** The tablo's routes in the API. */
let route: string;

beforeEach(async () => {
  scene = await Scene.create(admin);
  route = `${INVITES}/${scene.tablo.id}`;
});

async function openDialog(): Promise<UserEvent> {
  const { user } = renderApp(mainApp, `/tablo/${scene.tablo.id}`, { signedInAs: admin });
  await user.click(await screen.findByRole("button", { name: "Share" }));
  return user;
}

/** The address of someone who set a password for another tablo. */
async function knownClient(): Promise<string> {
  const other = await Scene.create(admin);
  await other.onboard();
  return other.email;
}

async function pendingInvite(): Promise<Invite> {
  const [invite] = (await scene.api.listPendingInvites(scene.tablo.id)).invites;
  if (!invite) throw new Error("The tablo has no pending invite.");
  return invite;
}

test.each([
  ["setup", () => Promise.resolve(scene.email), "will get an email to set up a password."],
  ["notification", knownClient, "already has an account and will get an access notification."],
])("inviteMode %s has its own success text", async (_, address, text) => {
  const email = await address();
  const calls = record("POST", route);
  const user = await openDialog();
  await user.selectOptions(screen.getByLabelText("Write in"), "de");
  await user.type(screen.getByLabelText("Email addresses"), `${email}{Enter}`);

  expect(await screen.findByText(`${email} ${text}`)).toBeVisible();
  expect(calls.map((call) => call.body)).toEqual([{ email, locale: "de" }]);
  expect(screen.getByLabelText("Email addresses")).toHaveValue("");
});

test("a refused address stays in the box, with the reason", async () => {
  const { email } = (await createMember()).user;
  const user = await openDialog();
  await user.paste(email);
  await user.keyboard("{Enter}");

  expect(await screen.findByRole("alert")).toHaveTextContent("belongs to a member");
  expect(screen.getByLabelText("Email addresses")).toHaveValue(email);
});

test("a pasted list is sent in one request, and only its failures stay", async () => {
  const [al, bo, known] = [newAddress("al"), newAddress("bo"), await knownClient()];
  const calls = record("POST", `${route}/bulk`);
  const user = await openDialog();
  await user.paste(`"Ames, Al" <${al}>; ${bo}\n${known}, oops`);
  await user.click(screen.getByRole("button", { name: "Send 4 invitations" }));

  expect(await screen.findByRole("alert")).toHaveTextContent("oops: This is not a valid email address.");
  expect(screen.getByText(/^2 people will get an email/)).toBeVisible();
  expect(screen.getByText(new RegExp(`^${known} already has an account`))).toBeVisible();
  expect(calls.map((call) => call.body)).toEqual([{ emails: [al, bo, known, "oops"], locale: "en" }]);
  expect(screen.getByLabelText("Email addresses")).toHaveValue("oops");
  expect(await mailedLink(known, "notification")).toContain(scene.tablo.id);
});

test("more than 500 addresses are refused before anything is sent", async () => {
  const calls = record("POST", `${route}/bulk`);
  const user = await openDialog();
  await user.paste(Array.from({ length: 501 }, (_, n) => `c${n}@x.test`).join("\n"));
  await user.keyboard("{Enter}");

  expect(await screen.findByRole("alert")).toHaveTextContent("at most 500");
  expect(calls).toEqual([]);
});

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
  await screen.findByText(/^Expired May/);

  await user.click(screen.getByRole("button", { name: `Resend to ${scene.email}` }));

  expect(await screen.findByText(/will get the invitation again/)).toBeVisible();
  const replacement = await pendingInvite();
  expect(replacement.id).not.toBe(expired.id);
  expect(await screen.findByText(/^Expires /, { selector: "time" })).toHaveAttribute(
    "datetime",
    replacement.expiresAt,
  );
});

test("of two pending invites, the one whose client has signed in says when", async () => {
  const at = new Date("2020-05-11T12:00:00Z");
  await scene.invite();
  await scene.api.invite(scene.tablo.id, { email: newAddress("silent") });
  await sql`update auth.users set last_sign_in_at = ${at} where email = ${scene.email}`;
  await openDialog();

  const note = await screen.findByText(/^Signed in May.*no password yet$/);

  expect(new Date(note.getAttribute("datetime") ?? "")).toEqual(at);
  expect(note.closest("li")).toHaveTextContent(scene.email);
  expect(screen.getByText(/^silent-/).closest("li")).not.toHaveTextContent("Signed in");
});

test("an admin who got a second factor after the page loaded is told so by the list and the form", async () => {
  const owner = await createMember();
  const { tablo, email } = await Scene.create(owner);
  const { user } = renderApp(mainApp, `/tablo/${tablo.id}`, { signedInAs: owner });
  const share = await screen.findByRole("button", { name: "Share" });
  await addSecondFactor(owner.user.id);

  await user.click(share);
  expect(await screen.findByRole("alert")).toHaveTextContent("sign in with your second factor");
  await user.type(screen.getByLabelText("Email addresses"), `${email}{Enter}`);

  await waitFor(() => expect(screen.getAllByText(/sign in with your second factor/)).toHaveLength(2));
  expect(localStorage.getItem("main.session")).not.toBeNull();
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
