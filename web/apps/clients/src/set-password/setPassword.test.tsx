import { answer, failure, INVITES, PASSWORD, renderApp, SUPABASE } from "@guestpass/app-kit/testing";
import type { SetupDetails } from "@guestpass/client";
import { screen } from "@testing-library/react";
import type { UserEvent } from "@testing-library/user-event";
import { beforeEach, expect, test } from "vitest";

import { portal } from "../app";

const PAGE = "/set-password?token=abc";
const LINK = `${INVITES}/setup/abc`;
const details: SetupDetails = {
  email: "ann@example.test",
  tabloId: "website",
  tabloName: "<b>R&D</b> $t(signIn)",
  expiresAt: "2030-01-01T00:00:00Z",
  passwordMinLength: 10,
};
const done = { success: true, email: details.email, tabloId: details.tabloId };

beforeEach(() => {
  answer("get", LINK, details);
});

async function submit(user: UserEvent, password = PASSWORD): Promise<void> {
  const field = await screen.findByLabelText("Password");
  await user.clear(field);
  await user.type(field, `${password}{Enter}`);
}

test("the form suits a password manager and shows the tablo's name as text", async () => {
  renderApp(portal, PAGE);

  expect(await screen.findByLabelText("Password")).toHaveAttribute("autocomplete", "new-password");
  expect(screen.getByLabelText("Email")).toHaveAttribute("autocomplete", "username");
  expect(screen.getByLabelText("Email")).toHaveValue(details.email);
  expect(screen.getByText(/You’re invited/)).toHaveTextContent(details.tabloName);
});

test("setting the password replaces another session and opens the tablo", async () => {
  const calls = answer("post", LINK, done);
  const { user, url } = renderApp(portal, PAGE, { signedInAs: "bob@example.test" });
  await submit(user);

  await screen.findByRole("heading", { name: "Website redesign" });
  expect(url()).toBe("/tablo/website");
  expect(screen.getByRole("banner")).toHaveTextContent(details.email);
  expect(calls.map((call) => call.body)).toEqual([{ password: PASSWORD }]);
});

test.each([
  [404, "invite_not_found", "This link isn’t valid"],
  [410, "invite_cancelled", "This invitation was cancelled"],
  [410, "invite_used", "You already have a password"],
  [403, "account_disabled", "This account is disabled"],
] as const)("%i %s has its own page, with a way to sign in", async (status, code, title) => {
  answer("get", LINK, failure(status, code));
  renderApp(portal, PAGE);

  await screen.findByRole("heading", { name: title });
  expect(screen.getByRole("link", { name: /sign.in/i })).toHaveAttribute("href", "/login");
  expect(screen.queryByLabelText("Password")).toBeNull();
});

test("a link without a token is invalid", async () => {
  renderApp(portal, "/set-password");

  expect(await screen.findByRole("heading")).toHaveTextContent("This link isn’t valid");
});

test.each([
  ["is mailed", { success: true }, /A new link is on its way/],
  ["is over the limit", failure(429, "rate_limited"), /ask the person who invited you to resend it/],
  ["finds the invite cancelled", failure(410, "invite_cancelled"), /This invitation was cancelled/],
])("an expired link's renewal %s", async (_, reply, text) => {
  answer("get", LINK, failure(410, "invite_expired"));
  answer("post", `${LINK}/renew`, reply);
  const { user } = renderApp(portal, PAGE);
  await user.click(await screen.findByRole("button", { name: "Email me a new link" }));

  expect(await screen.findByText(text, { selector: "main *" })).toBeVisible();
});

test.each([
  ["no answer", Response.error()],
  ["a 503", failure(503, "upstream_unavailable")],
  ["a proxy's 404", new Response("Not found", { status: 404 })],
])("%s is not blamed on the link, and can be retried", async (_, reply) => {
  answer("get", LINK, reply);
  const { user } = renderApp(portal, PAGE);
  const retry = await screen.findByRole("button", { name: "Try again" });

  answer("get", LINK, details);
  await user.click(retry);

  expect(await screen.findByLabelText("Password")).toBeVisible();
});

test.each([
  [failure(422, "weak_password", ["length"]), "This password is too short. At least 10 characters."],
  [failure(422, "weak_password", ["characters", "pwned"]), /Mix upper.*data breach/],
  [failure(422, "password_too_long"), "too long"],
  [failure(409, "setup_in_progress"), "still being processed"],
  [failure(503, "upstream_unavailable"), "couldn’t reach the server"],
])("refusal %# is explained, and the form stays for another try", async (reply, text) => {
  answer("post", LINK, reply, done);
  const { user } = renderApp(portal, PAGE);
  await submit(user, "short");
  expect(await screen.findByRole("alert")).toHaveTextContent(text);

  await submit(user);

  expect(await screen.findByRole("heading", { name: "Website redesign" })).toBeVisible();
});

test("a password that landed though its reply was lost still signs the client in", async () => {
  answer("post", LINK, Response.error(), failure(410, "invite_used"));
  const { user } = renderApp(portal, PAGE);
  await submit(user);
  await screen.findByRole("alert");
  await submit(user);

  expect(await screen.findByRole("heading", { name: "Website redesign" })).toBeVisible();
});

test("an invite cancelled while the form is open says so", async () => {
  answer("post", LINK, failure(410, "invite_cancelled"));
  const { user } = renderApp(portal, PAGE);
  await submit(user);

  expect(await screen.findByRole("heading", { name: "This invitation was cancelled" })).toBeVisible();
});

test("when only the sign-in fails, the other session ends and login will resume at the tablo", async () => {
  answer("post", LINK, done);
  answer("post", `${SUPABASE}/auth/v1/token`, new Response(null, { status: 503 }));
  const { user } = renderApp(portal, PAGE, { signedInAs: "bob@example.test" });
  await submit(user);

  await screen.findByRole("heading", { name: "Your password is set" });
  expect(localStorage.getItem("clients.session")).toBeNull();
  expect(localStorage.getItem("clients.redirectUrl")).toBe("/tablo/website");
});
