import { answer, API, failure, INVITES, renderApp } from "@guestpass/app-kit/testing";
import type { Invite } from "@guestpass/client";
import { screen } from "@testing-library/react";
import type { UserEvent } from "@testing-library/user-event";
import { beforeEach, expect, test } from "vitest";

import { mainApp } from "../app";

const TABLO = `${INVITES}/website`;
const ann: Invite = {
  id: 7,
  email: "ann@example.test",
  status: "pending",
  delivery: "sent",
  createdAt: "2030-05-04T12:00:00Z",
  expiresAt: "2030-05-11T12:00:00Z",
  invitedBy: null,
};

function page(...invites: Invite[]): object {
  return { invites, nextCursor: null };
}

beforeEach(() => {
  answer("get", `${API}/api/v1/guard/main`, { userId: "1", email: "admin@example.test" });
  answer("get", `${TABLO}/pending`, page(ann));
});

async function openDialog(): Promise<UserEvent> {
  const { user } = renderApp(mainApp, "/tablo/website", { signedInAs: "admin@example.test" });
  await user.click(await screen.findByRole("button", { name: "Share" }));
  return user;
}

test.each([
  ["setup", "bob@example.test will get an email to set up a password."],
  ["notification", "bob@example.test already has an account and will get an access notification."],
])("inviteMode %s has its own success text", async (inviteMode, text) => {
  const calls = answer("post", TABLO, { success: true, inviteMode, invite: null });
  const user = await openDialog();
  await user.selectOptions(screen.getByLabelText("Write in"), "de");
  await user.type(screen.getByLabelText("Email addresses"), "bob@example.test{Enter}");

  expect(await screen.findByText(text)).toBeVisible();
  expect(calls.map((call) => call.body)).toEqual([{ email: "bob@example.test", locale: "de" }]);
  expect(screen.getByLabelText("Email addresses")).toHaveValue("");
});

test("a refused address stays in the box, with the reason", async () => {
  answer("post", TABLO, failure(409, "email_belongs_to_member"));
  const user = await openDialog();
  await user.keyboard("boss@example.test{Enter}");

  expect(await screen.findByRole("alert")).toHaveTextContent("belongs to a member");
  expect(screen.getByLabelText("Email addresses")).toHaveValue("boss@example.test");
});

test("a pasted list is sent in one request, and only its failures stay", async () => {
  const results = [
    { email: "a@x.test", inviteMode: "setup" },
    { email: "b@x.test", inviteMode: "setup" },
    { email: "c@x.test", inviteMode: "notification" },
    { email: "oops", code: "invalid_email", error: "" },
  ];
  const calls = answer("post", `${TABLO}/bulk`, { results });
  const user = await openDialog();
  await user.paste('"Ames, Al" <a@x.test>; b@x.test\nc@x.test, oops');
  await user.click(screen.getByRole("button", { name: "Send 4 invitations" }));

  expect(await screen.findByRole("alert")).toHaveTextContent("oops: This is not a valid email address.");
  expect(screen.getByText(/^2 people will get an email/)).toBeVisible();
  expect(screen.getByText(/^c@x.test already has an account/)).toBeVisible();
  expect(calls[0]?.body).toEqual({ emails: ["a@x.test", "b@x.test", "c@x.test", "oops"], locale: "en" });
  expect(screen.getByLabelText("Email addresses")).toHaveValue("oops");
});

test("more than 500 addresses are refused before anything is sent", async () => {
  const user = await openDialog();
  await user.paste(Array.from({ length: 501 }, (_, n) => `c${n}@x.test`).join("\n"));
  await user.keyboard("{Enter}");

  expect(await screen.findByRole("alert")).toHaveTextContent("at most 500");
});

test("a queued mail's state settles by itself", async () => {
  answer("get", `${TABLO}/pending`, page({ ...ann, delivery: "queued" }));
  await openDialog();
  await screen.findByText("Sending");

  answer("get", `${TABLO}/pending`, page({ ...ann, delivery: "bounced" }));

  expect(await screen.findByText("Bounced")).toBeVisible();
});

test("resending an expired invite reports success although its row is replaced", async () => {
  answer("get", `${TABLO}/pending`, page({ ...ann, status: "expired" }));
  answer("post", `${TABLO}/7/resend`, { success: true, inviteMode: "setup", invite: { ...ann, id: 8 } });
  const user = await openDialog();
  await screen.findByText(/^Expired May/);

  answer("get", `${TABLO}/pending`, page({ ...ann, id: 8 }));
  await user.click(screen.getByRole("button", { name: "Resend to ann@example.test" }));

  expect(await screen.findByText(/will get the invitation again/)).toBeVisible();
  expect(await screen.findByText(/^Expires May/)).toBeVisible();
});

test("cancelling waits for confirmation", async () => {
  const calls = answer("delete", `${TABLO}/7`, { success: true });
  const user = await openDialog();
  const cancel = await screen.findByRole("button", { name: "Cancel the invitation of ann@example.test" });
  await user.click(cancel);
  await user.click(screen.getByRole("button", { name: "Keep it" }));
  expect(calls).toHaveLength(0);

  answer("get", `${TABLO}/pending`, page());
  await user.click(cancel);
  await user.click(screen.getByRole("button", { name: "Cancel invitation" }));

  expect(await screen.findByText("No pending invitations.")).toBeVisible();
  expect(calls).toHaveLength(1);
});

test("a long list is fetched a page at a time", async () => {
  answer("get", `${TABLO}/pending`, { invites: [ann], nextCursor: "next" });
  const user = await openDialog();
  const more = await screen.findByRole("button", { name: "Show more" });

  const calls = answer("get", `${TABLO}/pending`, page({ ...ann, id: 6, email: "bob@example.test" }));
  await user.click(more);

  await screen.findByText("bob@example.test");
  expect(screen.getByText("ann@example.test")).toBeVisible();
  expect(calls[0]?.url.search).toBe("?cursor=next");
  expect(more).not.toBeInTheDocument();
});
