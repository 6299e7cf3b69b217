import { answer, API, failure, renderApp, SUPABASE } from "@guestpass/app-kit/testing";
import { screen } from "@testing-library/react";
import { beforeEach, expect, test, vi } from "vitest";

import { mainApp } from "./app";

const GUARD = `${API}/api/v1/guard/main`;
const PORTAL = "http://localhost:5174";
const admin = { signedInAs: "admin@example.test" };

beforeEach(() => {
  vi.stubEnv("VITE_CLIENT_APP_URL", PORTAL);
  answer("get", GUARD, { userId: admin.signedInAs, email: admin.signedInAs });
});

test("a client is signed out of this app only, and pointed to the portal", async () => {
  answer("get", GUARD, failure(401, "client_not_allowed"));
  const logouts = answer("post", `${SUPABASE}/auth/v1/logout`, {});
  const reads = answer("get", `${SUPABASE}/rest/v1/tablos`, []);
  renderApp(mainApp, "/", { signedInAs: "ann@example.test" });

  expect(await screen.findByRole("alert")).toHaveTextContent("That is a client account");
  expect(screen.getByRole("link", { name: "Go to the client portal" })).toHaveAttribute("href", PORTAL);
  expect(logouts.map((call) => call.url.search)).toEqual(["?scope=local"]);
  expect(localStorage.getItem("main.session")).toBeNull();
  expect(reads).toEqual([]);
});

test("a session that the API no longer accepts ends with a word of why, and login will resume", async () => {
  answer("get", GUARD, failure(401, "unauthenticated"));
  renderApp(mainApp, "/tablo/website", admin);

  expect(await screen.findByText("Your session has ended. Sign in again.")).toBeVisible();
  expect(localStorage.getItem("main.redirectUrl")).toBe("/tablo/website");
});

test("while the guard cannot say, nobody is let in or signed out", async () => {
  answer("get", GUARD, failure(503, "upstream_unavailable"));
  renderApp(mainApp, "/", admin);

  expect(await screen.findByRole("heading")).toHaveTextContent("We can’t reach the server");
  expect(localStorage.getItem("main.session")).not.toBeNull();
});

test("a new tablo needs a name, and opens once it is created", async () => {
  const inserts = answer("post", `${SUPABASE}/rest/v1/tablos`, { id: "website" });
  const { user, url } = renderApp(mainApp, "/", admin);
  await user.click(await screen.findByRole("button", { name: "New tablo" }));
  await user.keyboard(" {Enter}");
  expect(screen.getByLabelText("Name")).toHaveAccessibleDescription("Give the tablo a name.");

  await user.keyboard("Website{Enter}");

  await screen.findByRole("button", { name: "Share" });
  expect(url()).toBe("/tablo/website");
  expect(inserts.map((call) => call.body)).toEqual([{ name: "Website", description: "" }]);
});

test("a member who is not the tablo's admin is not offered sharing", async () => {
  renderApp(mainApp, "/tablo/theirs", admin);

  await screen.findByRole("heading", { name: "Someone else’s" });
  expect(screen.queryByRole("button", { name: "Share" })).toBeNull();
});
