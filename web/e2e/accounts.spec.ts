import { expect } from "@playwright/test";

import { env } from "./support/env";
import { test } from "./support/fixtures";
import { mailedLink } from "./support/inbox";
import { PASSWORD } from "./support/stack";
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
  await submitPassword(page, "another horse");
  await expectHeading(page, "Your tablos");

  await page.getByRole("button", { name: "Sign out" }).click();
  await signIn(page, email, PASSWORD);
  await expect(page.getByRole("alert")).toHaveText("The email or password is incorrect.");
  await submitPassword(page, "another horse");
  await expectHeading(page, "Your tablos");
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
