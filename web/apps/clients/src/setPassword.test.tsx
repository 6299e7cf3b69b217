import {
  AUTH,
  ban,
  breakRequests,
  createMember,
  createSession,
  faults,
  INVITES,
  mailedLink,
  PASSWORD,
  record,
  renderApp,
  Scene,
  sql,
  tokenOf,
} from "@guestpass/app-kit/testing";
import { screen } from "@testing-library/react";
import type { UserEvent } from "@testing-library/user-event";
import { beforeEach, expect, test } from "vitest";

import { portal } from "./app";

const TABLO_NAME = "<b>R&D</b> $t(signIn)";
const owner = await createMember();

let scene: Scene;
let token: string;
/** The mailed link's page, and the API's route behind it. */
let page: string;
let route: string;

beforeEach(async () => {
  scene = await Scene.create(owner, TABLO_NAME);
  const link = await scene.invite();
  token = tokenOf(link);
  page = link.replace(new URL(link).origin, "");
  route = `${INVITES}/setup/${token}`;
});

async function submit(user: UserEvent, password = PASSWORD): Promise<void> {
  await user.clear(await screen.findByLabelText("Password"));
  await user.paste(password);
  await user.keyboard("{Enter}");
}

function findTablo(): Promise<HTMLElement> {
  return screen.findByRole("heading", { name: TABLO_NAME });
}

test("the form suits a password manager and shows the tablo's name as text", async () => {
  renderApp(portal, page);

  expect(await screen.findByLabelText("Password")).toHaveAttribute("autocomplete", "new-password");
  expect(screen.getByLabelText("Email")).toHaveAttribute("autocomplete", "username");
  expect(screen.getByLabelText("Email")).toHaveValue(scene.email);
  expect(screen.getByText(/You’re invited/)).toHaveTextContent(TABLO_NAME);
});

test("setting the password replaces another session and opens the tablo", async () => {
  const calls = record("POST", route);
  const { user, url } = renderApp(portal, page, { signedInAs: owner });
  await submit(user);

  await findTablo();
  expect(url()).toBe(`/tablo/${scene.tablo.id}`);
  expect(screen.getByRole("banner")).toHaveTextContent(scene.email);
  expect(calls.map((call) => call.body)).toEqual([{ password: PASSWORD }]);
});

test.each<[string, string, () => Promise<unknown>]>([
  ["to a deleted tablo", "This link isn’t valid", () => sql`delete from tablos where id = ${scene.tablo.id}`],
  ["that was cancelled", "This invitation was cancelled", () => scene.cancelInvites()],
  ["of a banned account", "This account is disabled", () => ban(scene.email)],
])("a link %s has its own page, with a way to sign in", async (_, title, arrange) => {
  await arrange();
  renderApp(portal, page);

  await screen.findByRole("heading", { name: title });
  expect(screen.getByRole("link", { name: /sign.in/i })).toHaveAttribute("href", "/login");
  expect(screen.queryByLabelText("Password")).toBeNull();
});

test("a link without a token is invalid", async () => {
  renderApp(portal, "/set-password");

  expect(await screen.findByRole("heading")).toHaveTextContent("This link isn’t valid");
});

test("an expired link's renewal is mailed", async () => {
  await scene.expireInvites();
  const { user } = renderApp(portal, page);
  await user.click(await screen.findByRole("button", { name: "Email me a new link" }));

  expect(await screen.findByText(/A new link is on its way/, { selector: "main *" })).toBeVisible();
  expect(tokenOf(await mailedLink(scene.email, "setup", 2))).not.toBe(token);
});

test.each<[string, RegExp, () => Promise<unknown>]>([
  [
    "is over the limit",
    /ask the person who invited you to resend it/,
    () => sql`update client_invites set renewals = 3 where tablo_id = ${scene.tablo.id}`,
  ],
  ["finds the invite cancelled", /This invitation was cancelled/, () => scene.cancelInvites()],
])("an expired link's renewal %s", async (_, text, meanwhile) => {
  await scene.expireInvites();
  const { user } = renderApp(portal, page);
  const renew = await screen.findByRole("button", { name: "Email me a new link" });
  await meanwhile();
  await user.click(renew);

  expect(await screen.findByText(text, { selector: "main *" })).toBeVisible();
});

test.each([
  ["no answer", faults.noConnection],
  ["a 503", faults.proxy503],
  ["a proxy's 404", faults.proxy404],
])("%s is not blamed on the link, and can be retried", async (_, fault) => {
  const mend = breakRequests("GET", route, fault);
  const { user } = renderApp(portal, page);
  const retry = await screen.findByRole("button", { name: "Try again" });

  mend();
  await user.click(retry);

  expect(await screen.findByLabelText("Password")).toBeVisible();
});

test.each([
  ["short", "short", "This password is too short. At least 10 characters."],
  ["common", "QwertyUiop", "one of the most common passwords"],
  ["long", "é".repeat(37), "too long"],
])("a %s password is explained, and the form stays for another try", async (_, password, text) => {
  const { user } = renderApp(portal, page);
  await submit(user, password);
  expect(await screen.findByRole("alert")).toHaveTextContent(text);

  await submit(user);

  expect(await findTablo()).toBeVisible();
});

test("another attempt in progress is explained, and the form stays for another try", async () => {
  const client = sql`(select id from profiles where email = ${scene.email})`;
  await sql`update guestpass.clients
    set lease_until = now() + interval '1 hour', lease_attempt = gen_random_uuid() where user_id = ${client}`;
  const { user } = renderApp(portal, page);
  await submit(user);
  expect(await screen.findByRole("alert")).toHaveTextContent("still being processed");

  await sql`update guestpass.clients set lease_until = null, lease_attempt = null where user_id = ${client}`;
  await submit(user);

  expect(await findTablo()).toBeVisible();
});

test("a 503 is explained, and the form stays for another try", async () => {
  const mend = breakRequests("POST", route, faults.proxy503);
  const { user } = renderApp(portal, page);
  await submit(user);
  expect(await screen.findByRole("alert")).toHaveTextContent("couldn’t reach the server");

  mend();
  await submit(user);

  expect(await findTablo()).toBeVisible();
});

test("a password that landed though its reply was lost still signs the client in", async () => {
  const mend = breakRequests("POST", route, faults.lostReply);
  const { user } = renderApp(portal, page);
  await submit(user);
  await screen.findByRole("alert");
  await expect(scene.api.getSetupDetails(token)).rejects.toMatchObject({ code: "invite_used" });

  mend();
  await submit(user);

  expect(await findTablo()).toBeVisible();
});

test("an invite cancelled while the form is open says so", async () => {
  const { user } = renderApp(portal, page);
  await screen.findByLabelText("Password");
  await scene.cancelInvites();
  await submit(user);

  expect(await screen.findByRole("heading", { name: "This invitation was cancelled" })).toBeVisible();
});

test("when only the sign-in fails, the other session ends and login will resume at the tablo", async () => {
  // A session of its own, since it is ended for real.
  const { user } = renderApp(portal, page, { signedInAs: await createSession(owner.user.email) });
  breakRequests("POST", `${AUTH}/token`, faults.proxy503);
  await submit(user);

  await screen.findByRole("heading", { name: "Your password is set" });
  expect(localStorage.getItem("clients.session")).toBeNull();
  expect(localStorage.getItem("clients.redirectUrl")).toBe(`/tablo/${scene.tablo.id}`);
});
