import { expect, type Page } from "@playwright/test";

import { createGuestpassClient } from "../packages/client/src";
import { env, nested } from "./support/env";
import { test } from "./support/fixtures";
import { mailedLink } from "./support/inbox";
import { createNestedAdminSession, PASSWORD, tokenOf } from "./support/stack";
import { expectHeading, signIn, submitPassword } from "./support/steps";

/** From a tablo's page in the portal whose routes start at `root`: a deep link, then a forgotten password. */
async function comeBack(page: Page, root: string, email: string, tabloName: string): Promise<void> {
  const deepLink = page.url();
  await page.getByRole("button", { name: "Sign out" }).click();
  await expect(page).toHaveURL(`${root}login`);
  await page.goto("about:blank");
  await page.goto(deepLink);
  await signIn(page, email, PASSWORD);
  await expectHeading(page, tabloName);

  await page.getByRole("button", { name: "Sign out" }).click();
  await page.getByRole("link", { name: "Forgot password?" }).click();
  await expectHeading(page, "Reset your password");
  await page.getByLabel("Email").fill(email);
  await page.keyboard.press("Enter");
  const link = await mailedLink(email, "recovery");
  await page.goto(link);
  await expect(page).toHaveURL(`${root}reset-password/new`);
  await submitPassword(page, "another horse");
  await expectHeading(page, "Your tablos");

  await page.goto(link);
  await expect(page.getByRole("alert")).toContainText("expired or was already used");
}

test("a portal under /portal/ opens its mailed links, and bears the app’s name", async ({ page, email }) => {
  const admin = await createNestedAdminSession();
  const api = createGuestpassClient({ baseUrl: nested.api, getAccessToken: () => admin.access_token });
  await api.invite("website", { email });

  await page.goto(await mailedLink(email, "setup"));
  await expect(page).toHaveTitle("Choose your password · Acme & Co");
  await submitPassword(page, PASSWORD);
  await expect(page).toHaveURL(`${nested.portal}tablo/website`);
  await expect(page.getByRole("banner")).toContainText("Acme & Co");

  await api.invite("brand", { email });
  await page.goto(await mailedLink(email, "notification"));
  await expectHeading(page, "Brand refresh");
  await comeBack(page, nested.portal, email, "Brand refresh");
});

test("so does a portal with a hash router", async ({ page, email, tablo, invite }) => {
  const root = `${env.hashPortal}/#/`;
  await page.goto(`${root}set-password?token=${tokenOf(await invite())}`);
  await submitPassword(page, PASSWORD);

  await expect(page).toHaveURL(`${root}tablo/${tablo.id}`);
  await comeBack(page, root, email, tablo.name);
});
