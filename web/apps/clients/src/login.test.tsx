import { answer, PASSWORD, renderApp, sessionOf, SUPABASE } from "@guestpass/app-kit/testing";
import { screen } from "@testing-library/react";
import type { UserEvent } from "@testing-library/user-event";
import { expect, test } from "vitest";

import { portal } from "./app";

const ANN = "ann@example.test";

async function signIn(user: UserEvent, password = PASSWORD): Promise<void> {
  await user.type(await screen.findByLabelText("Email"), ANN);
  await user.type(screen.getByLabelText("Password"), `${password}{Enter}`);
}

function fragment(type: string): string {
  return `#access_token=${sessionOf(ANN).access_token}&refresh_token=refresh&expires_in=3600&type=${type}`;
}

test("a deep link waits through login, query included, and is then forgotten", async () => {
  const { user, url } = renderApp(portal, "/tablo/website?view=done");
  await screen.findByRole("heading", { name: "Client portal" });
  expect(localStorage.getItem("clients.redirectUrl")).toBe("/tablo/website?view=done");

  await signIn(user);

  await screen.findByText("Agree the site map");
  expect(url()).toBe("/tablo/website?view=done");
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
  expect(screen.getByLabelText("Email")).toHaveValue(ANN);
});

test("an empty form names what is missing", async () => {
  const { user } = renderApp(portal, "/login");
  await user.click(await screen.findByRole("button", { name: "Sign in" }));

  expect(screen.getByLabelText("Email")).toHaveAccessibleDescription("Enter your email address.");
  expect(screen.getByLabelText("Password")).toHaveAccessibleDescription("Enter your password.");
});

test("the main app's session does not open the portal", async () => {
  localStorage.setItem("main.session", JSON.stringify(sessionOf("admin@example.test")));
  const { url } = renderApp(portal, "/");

  await screen.findByLabelText("Password");
  expect(url()).toBe("/login");
});

test("signing out works with Auth down, and leaves nothing for the next person", async () => {
  answer("post", `${SUPABASE}/auth/v1/logout`, new Response(null, { status: 503 }));
  const { user } = renderApp(portal, "/tablo/website", { signedInAs: ANN });
  await user.click(await screen.findByRole("button", { name: "Sign out" }));

  await screen.findByLabelText("Password");
  expect(localStorage).toHaveLength(0);
});

test("a tablo that row security hides names the account that cannot see it", async () => {
  renderApp(portal, "/tablo/secret", { signedInAs: ANN });

  expect(await screen.findByText(`It was deleted, or ${ANN} doesn’t have access to it.`)).toBeVisible();
});

test("an old magic link signs nobody in and points to login", async () => {
  renderApp(portal, `/auth/callback${fragment("magiclink")}`);

  expect(await screen.findByRole("link", { name: "Sign in" })).toHaveAttribute("href", "/login");
  expect(localStorage.getItem("clients.session")).toBeNull();
});

test("a recovery link acts on its own account, whoever was signed in", async () => {
  answer("get", `${SUPABASE}/auth/v1/user`, sessionOf(ANN).user);
  const weak = { error_code: "weak_password", msg: "Weak", weak_password: { reasons: ["pwned"] } };
  const updates = answer(
    "put",
    `${SUPABASE}/auth/v1/user`,
    Response.json(weak, { status: 422 }),
    sessionOf(ANN).user,
  );
  const { user, url } = renderApp(portal, `/reset-password${fragment("recovery")}`, {
    signedInAs: "bob@example.test",
  });

  expect(await screen.findByLabelText("Email")).toHaveValue(ANN);
  expect(url()).toBe("/reset-password/new");
  await user.type(screen.getByLabelText("Password"), "password{Enter}");
  expect(await screen.findByRole("alert")).toHaveTextContent("data breach");
  await user.type(screen.getByLabelText("Password"), " plus more{Enter}");

  await screen.findByRole("heading", { name: "Your tablos" });
  expect(updates[1]?.body).toMatchObject({ password: "password plus more" });
});

test("a spent recovery link offers a new one", async () => {
  const requests = answer("post", `${SUPABASE}/auth/v1/recover`, {});
  const { user } = renderApp(portal, "/reset-password#error=access_denied&error_code=otp_expired");
  expect(await screen.findByRole("alert")).toHaveTextContent("expired or was already used");

  await user.type(screen.getByLabelText("Email"), `${ANN}{Enter}`);

  expect(await screen.findByRole("status")).toHaveTextContent(`If ${ANN} has an account`);
  expect(requests[0]?.url.searchParams.get("redirect_to")).toBe(`${location.origin}/reset-password`);
});

test("the language switch translates the shared form too", async () => {
  const { user } = renderApp(portal, "/login");
  await user.click(await screen.findByRole("button", { name: "Français" }));

  expect(await screen.findByLabelText("Mot de passe")).toBeVisible();
  expect(document.documentElement).toHaveAttribute("lang", "fr");
});
