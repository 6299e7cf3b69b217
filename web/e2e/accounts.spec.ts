import { expect } from "@playwright/test";

import { env } from "./support/env";
import { test } from "./support/fixtures";
import { mailedLink } from "./support/inbox";
import { PASSWORD, Scene } from "./support/stack";
import { expectHeading, signIn, submitPassword } from "./support/steps";

test("a client who forgot the password chooses another", async ({ page, email, onboard }) => {
  await onboard();
  await page.goto(env.portal);
  await page.getByRole("link", { name: "Forgot password?" }).click();
  await expectHeading(page, "Reset your password");
  await page.getByLabel("Email").fill(email);
  await page.getByRole("button", { name: "Send reset link" }).click();
  const link = await mailedLink(email, "recovery");

  await page.goto(link);
  await expect(page).toHaveURL(`${env.portal}/reset-password/new`);
  await page.reload();
  await submitPassword(page, "1234567890");
  await expect(page.getByRole("alert")).toContainText("one of the most common passwords");
  await submitPassword(page, " ".repeat(10));
  await expect(page.getByRole("alert")).toHaveText("A password needs more than spaces.");
  await submitPassword(page, "another horse");
  await expectHeading(page, "Your tablos");

  await page.getByRole("button", { name: "Sign out" }).click();
  await signIn(page, email, PASSWORD);
  await expect(page.getByRole("alert")).toHaveText("The email or password is incorrect.");
  await submitPassword(page, "another horse");
  await expectHeading(page, "Your tablos");

  await page.goto(`${env.portal}/reset-password/new`);
  await expect(page.getByText("To choose a new password, open the link in a reset email.")).toBeVisible();
  await expect(page.getByLabel("Password")).toHaveCount(0);
});

test("the main app refuses a client, whose portal session lives on", async ({ page, email, onboard }) => {
  await onboard();
  await page.goto(env.portal);
  await signIn(page, email, PASSWORD);
  await expectHeading(page, "Your tablos");

  await page.goto(env.main);
  await signIn(page, email, PASSWORD);
  await expect(page.getByRole("alert")).toContainText("That is a client account");
  expect(await page.evaluate(() => localStorage.getItem("main.session"))).toBeNull();

  await page.getByRole("link", { name: "Go to the client portal" }).click();
  await expect(page.getByRole("banner")).toContainText(email);
});

test("a tablo's address waits for the right account, and not for the next person after a sign-out", async ({
  page,
  admin,
  scene,
}) => {
  const other = await Scene.create(admin, "Another's");
  await Promise.all([scene.onboard(), other.onboard()]);
  await page.goto(`${env.portal}/tablo/${scene.tablo.id}`);
  await signIn(page, other.email, PASSWORD);
  await expectHeading(page, "You don’t have access");
  await page.getByRole("button", { name: "Sign in with another account" }).click();
  await signIn(page, scene.email, PASSWORD);
  await expectHeading(page, scene.tablo.name);

  const secondTab = await page.context().newPage();
  await secondTab.goto(env.portal);
  await secondTab.getByRole("button", { name: "Sign out" }).click();
  await expectHeading(page, "Client portal");
  await secondTab.close();
  await signIn(page, other.email, PASSWORD);
  await expectHeading(page, "Your tablos");
});

test("a sign-in that gets no answer gives up, and says so", async ({ page, email }) => {
  await page.clock.install();
  await page.route(`${env.supabase}/auth/v1/token*`, () => undefined);
  await page.goto(env.portal);
  await Promise.all([page.waitForRequest(/token/), signIn(page, email, PASSWORD)]);
  await page.clock.fastForward(20_000);

  await expect(page.getByRole("alert")).toContainText("We couldn’t reach the server");
});
