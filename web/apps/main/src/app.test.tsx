import {
  addSecondFactor,
  AUTH,
  ban,
  breakRequests,
  createMember,
  env,
  faults,
  record,
  renderApp,
  REST,
  Scene,
  sql,
} from "@guestpass/app-kit/testing";
import { screen, waitFor } from "@testing-library/react";
import { beforeEach, expect, test, vi } from "vitest";

import { mainApp } from "./app";

const member = await createMember();

beforeEach(() => {
  vi.stubEnv("VITE_CLIENT_APP_URL", env.portal);
});

test("a client is signed out of this app only, and pointed to the portal", async () => {
  const scene = await Scene.create(member);
  const client = await scene.clientSession();
  const logouts = record("POST", `${AUTH}/logout`);
  const reads = record("GET", `${REST}/tablos`);
  renderApp(mainApp, "/", { signedInAs: client });

  expect(await screen.findByRole("alert")).toHaveTextContent("That is a client account");
  expect(screen.getByRole("link", { name: "Go to the client portal" })).toHaveAttribute("href", env.portal);
  expect(logouts.map((call) => call.url.search)).toEqual(["?scope=local"]);
  expect(localStorage.getItem("main.session")).toBeNull();
  expect(reads).toEqual([]);
});

test("a session that the API no longer accepts ends with a word of why, and login will resume", async () => {
  const banned = await createMember();
  await ban(banned.user.email);
  renderApp(mainApp, "/tablo/website", { signedInAs: banned });

  expect(await screen.findByText("Your session has ended. Sign in again.")).toBeVisible();
  expect(localStorage.getItem("main.redirectUrl")).toBe("/tablo/website");
});

test("a member who owes a second factor is told what to do, and stays signed in until they choose", async () => {
  const enrolled = await createMember();
  await addSecondFactor(enrolled.user.id);
  const logouts = record("POST", `${AUTH}/logout`);
  const reads = record("GET", `${REST}/tablos`);
  const { user } = renderApp(mainApp, "/", { signedInAs: enrolled });

  // Supabase Lite lists no factors, and so gets no form for a code.
  await screen.findByRole("heading", { name: /^(A second factor is needed|Enter your code)$/ });
  expect([logouts, reads]).toEqual([[], []]);
  expect(localStorage.getItem("main.session")).not.toBeNull();

  await user.click(screen.getByRole("button", { name: "Sign out" }));

  await screen.findByRole("heading", { name: "Welcome back" });
  expect(screen.queryByText(/session has ended/)).toBeNull();
});

test("while the API cannot say, nobody is let in or signed out", async () => {
  breakRequests("GET", `${env.api}/api/v1/me`, faults.proxy503);
  renderApp(mainApp, "/", { signedInAs: member });

  expect(await screen.findByRole("heading")).toHaveTextContent("We can’t reach the server");
  expect(localStorage.getItem("main.session")).not.toBeNull();
});

test("a new tablo needs a name, and opens once it is created", async () => {
  const inserts = record("POST", `${REST}/tablos`);
  const { user, url } = renderApp(mainApp, "/", { signedInAs: member });
  await user.click(await screen.findByRole("button", { name: "New tablo" }));
  await user.keyboard(" {Enter}");
  expect(screen.getByLabelText("Name")).toHaveAccessibleDescription("Give the tablo a name.");

  await user.keyboard("Website{Enter}");

  await screen.findByRole("button", { name: "Share" });
  const created = await sql<
    { id: string }[]
  >`select id from tablos where owner_id = ${member.user.id} and name = 'Website'`;
  expect(created.map(({ id }) => `/tablo/${id}`)).toEqual([url()]);
  expect(inserts.map((call) => call.body)).toEqual([
    { id: created[0]?.id, name: "Website", description: "" },
  ]);
});

test("a member who is not the tablo's admin is not offered sharing", async () => {
  const { tablo } = await Scene.create(await createMember(), "Someone else’s");
  await sql`insert into tablo_access (tablo_id, user_id) values (${tablo.id}, ${member.user.id})`;
  const { isIdle } = renderApp(mainApp, `/tablo/${tablo.id}`, { signedInAs: member });

  await screen.findByRole("heading", { name: "Someone else’s" });
  await waitFor(() => expect(isIdle()).toBe(true));
  expect(screen.queryByRole("button", { name: "Share" })).toBeNull();
});
