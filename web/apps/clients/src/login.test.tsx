import {
  AUTH,
  breakRequests,
  createMember,
  createSession,
  faults,
  mailedLink,
  PASSWORD,
  record,
  renderApp,
  requestRecovery,
  Scene,
  type Session,
} from "@guestpass/app-kit/testing";
import { screen } from "@testing-library/react";
import type { UserEvent } from "@testing-library/user-event";
import { beforeAll, expect, test } from "vitest";

import { portal } from "./app";

let owner: Session;
/** For the tests that change nothing of the account. */
let ann: Scene;

beforeAll(async () => {
  owner = await createMember();
  ann = await Scene.create(owner);
  await ann.onboard();
});

async function signIn(user: UserEvent, password = PASSWORD): Promise<void> {
  await user.click(await screen.findByLabelText("Email"));
  await user.paste(ann.email);
  await user.type(screen.getByLabelText("Password"), `${password}{Enter}`);
}

/** Opens a link of Auth's, and returns the place in the portal that it leads to. */
async function follow(link: string): Promise<string> {
  const response = await fetch(link, { redirect: "manual" });
  const { pathname, search, hash } = new URL(response.headers.get("location") ?? "");
  return pathname + search + hash;
}

test("a deep link waits through login, query included, and is then forgotten", async () => {
  const deepLink = `/tablo/${ann.tablo.id}?view=done`;
  const { user, url } = renderApp(portal, deepLink);
  await screen.findByRole("heading", { name: "Client portal" });
  expect(localStorage.getItem("clients.redirectUrl")).toBe(deepLink);

  await signIn(user);

  await screen.findByText("Launch");
  expect(url()).toBe(deepLink);
  expect(localStorage.getItem("clients.redirectUrl")).toBeNull();
});

test("a stored address of another origin leads home", async () => {
  localStorage.setItem("clients.redirectUrl", "//example.test/tablo/website");
  const { user, url } = renderApp(portal, "/login");
  await signIn(user);

  await screen.findByRole("heading", { name: "Your tablos" });
  expect(url()).toBe("/");
});

test("a wrong password is explained and the form stays", async () => {
  const { user } = renderApp(portal, "/login");
  await signIn(user, "wrong");

  expect(await screen.findByRole("alert")).toHaveTextContent("The email or password is incorrect.");
  expect(screen.getByLabelText("Email")).toHaveValue(ann.email);
});

test("an empty form names what is missing", async () => {
  const { user } = renderApp(portal, "/login");
  await user.click(await screen.findByRole("button", { name: "Sign in" }));

  expect(screen.getByLabelText("Email")).toHaveAccessibleDescription("Enter your email address.");
  expect(screen.getByLabelText("Password")).toHaveAccessibleDescription("Enter your password.");
});

test("the main app's session does not open the portal", async () => {
  localStorage.setItem("main.session", JSON.stringify(owner));
  const { url } = renderApp(portal, "/");

  await screen.findByLabelText("Password");
  expect(url()).toBe("/login");
});

test("signing out works with Auth down, and leaves nothing for the next person", async () => {
  breakRequests("POST", `${AUTH}/logout`, faults.proxy503);
  const { user } = renderApp(portal, `/tablo/${ann.tablo.id}`, {
    signedInAs: await createSession(ann.email),
  });
  await user.click(await screen.findByRole("button", { name: "Sign out" }));

  await screen.findByLabelText("Password");
  expect(localStorage).toHaveLength(0);
});

test("someone else's tablo names the account that cannot see it", async () => {
  const { tablo } = await Scene.create(owner);
  renderApp(portal, `/tablo/${tablo.id}`, { signedInAs: await createSession(ann.email) });

  expect(await screen.findByText(/^You’re signed in as/)).toHaveTextContent(ann.email);
});

test("an old magic link signs nobody in and points to login", async () => {
  const { access_token, refresh_token } = await createSession(ann.email);
  renderApp(
    portal,
    `/auth/callback#access_token=${access_token}&refresh_token=${refresh_token}&expires_in=3600&type=magiclink`,
  );

  expect(await screen.findByRole("link", { name: "Sign in" })).toHaveAttribute("href", "/login");
  expect(localStorage.getItem("clients.session")).toBeNull();
});

test("a recovery link acts on its own account, whoever was signed in", async () => {
  const bob = await Scene.create(owner);
  await bob.onboard();
  const page = await follow(await requestRecovery(bob.email));
  const { user, url } = renderApp(portal, page, { signedInAs: await createSession(ann.email) });

  expect(await screen.findByLabelText("Email")).toHaveValue(bob.email);
  expect(url()).toBe("/reset-password/new");
  await user.type(screen.getByLabelText("Password"), `${PASSWORD}{Enter}`);
  expect(await screen.findByRole("alert")).toHaveTextContent("other than your current one");
  await user.type(screen.getByLabelText("Password"), " plus more{Enter}");

  await screen.findByRole("heading", { name: "Your tablos" });
  expect((await createSession(bob.email, `${PASSWORD} plus more`)).user.email).toBe(bob.email);
});

test("a spent recovery link offers a new one", async () => {
  const bob = await Scene.create(owner);
  await bob.onboard();
  const link = await requestRecovery(bob.email);
  await follow(link);
  const requests = record("POST", `${AUTH}/recover`);
  const { user } = renderApp(portal, await follow(link));
  expect(await screen.findByRole("alert")).toHaveTextContent("expired or was already used");

  await user.type(screen.getByLabelText("Email"), `${bob.email}{Enter}`);

  expect(await screen.findByRole("status")).toHaveTextContent(`If ${bob.email} has an account`);
  expect(requests[0]?.url.searchParams.get("redirect_to")).toBe(`${location.origin}/reset-password`);
  expect(await mailedLink(bob.email, "recovery", 2)).not.toBe(link);
});

test("the language switch translates the shared form too", async () => {
  const { user } = renderApp(portal, "/login");
  await user.selectOptions(await screen.findByLabelText("Language"), "Français");

  expect(await screen.findByLabelText("Mot de passe")).toBeVisible();
  expect(document.documentElement).toHaveAttribute("lang", "fr");
});
