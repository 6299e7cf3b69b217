import { expect, type Page } from "@playwright/test";

import { env } from "./support/env";
import { ADMIN, test } from "./support/fixtures";
import { createMember, PASSWORD, Scene } from "./support/stack";
import { expectAccessible, expectHeading, signIn, submitPassword } from "./support/steps";

const SCREENS = [
  { colorScheme: "light", viewport: { width: 1280, height: 800 } },
  { colorScheme: "dark", viewport: { width: 320, height: 640 } },
] as const;

async function check(page: Page, heading: string, url?: string): Promise<void> {
  if (url) await page.goto(url);
  await expectHeading(page, heading);
  await expect(page.getByText("Loading…")).toHaveCount(0);
  await expectAccessible(page);
}

async function checkOnceShown(page: Page, text: string): Promise<void> {
  await expect(page.getByText(text, { exact: true })).toBeVisible();
  await expectAccessible(page);
}

for (const screen of SCREENS) {
  test.describe(`${screen.colorScheme}, ${screen.viewport.width} pixels wide`, () => {
    test.use(screen);

    test("every page of the portal is accessible", async ({ page, tablo, invite }) => {
      await check(page, "Client portal", env.portal);
      await expect(page.locator("html")).toHaveAttribute("data-gp-theme", screen.colorScheme);
      await check(page, "Reset your password", `${env.portal}/reset-password#error=access_denied`);
      await check(page, "Sign-in links are no longer used", `${env.portal}/auth/callback`);
      await check(page, "Page not found", `${env.portal}/nowhere`);
      await check(page, "This link isn’t valid", `${env.portal}/set-password?token=cut-short`);

      const link = await invite();
      await page.goto(link);
      await submitPassword(page, "short");
      await checkOnceShown(page, "This password is too short. At least 10 characters.");
      await submitPassword(page, "1234567890");
      await expect(page.getByRole("alert")).toContainText("one of the most common passwords");
      await submitPassword(page, PASSWORD);
      await check(page, tablo.name);
      await check(page, "Your tablos", env.portal);
      await check(page, "Reset your password", `${env.portal}/reset-password/new`);
      await check(page, "You already have access", link);
    });

    test("so are an expired link and an unreachable API", async ({ page, invite, expireInvites }) => {
      const link = await invite();
      await expireInvites();
      await page.route(`${env.api}/**`, (route) => route.abort());
      await check(page, "We can’t reach the server", link);
      await page.unrouteAll();
      await page.getByRole("button", { name: "Try again" }).click();
      await check(page, "This link has expired");
    });

    test("so is each step of a member's invite", async ({ page, admin }) => {
      const { email } = (await createMember()).user;
      const scene = await Scene.create(admin, "Spring launch", email);
      await check(page, "Sign in to accept", await scene.invite());
      await signIn(page, ADMIN.email, ADMIN.password);
      await check(page, "This invitation is for another account");
      await page.getByRole("button", { name: "Sign out" }).click();
      await submitPassword(page, PASSWORD);
      await check(page, "Accept the invitation");
    });

    test("every page of the main app is accessible", async ({ page, tablo }) => {
      await check(page, "Welcome back", env.main);
      await signIn(page, ADMIN.email, ADMIN.password);
      await check(page, "Your tablos");
      await page.getByRole("button", { name: "New tablo" }).click();
      await checkOnceShown(page, "Create tablo");
      await check(page, tablo.name, `${env.main}/tablo/${tablo.id}`);
      await page.getByRole("button", { name: "Sign out" }).click();
      await expectHeading(page, "Welcome back");
    });
  });
}
