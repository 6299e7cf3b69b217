import { expect, type Page } from "@playwright/test";

import { env } from "./support/env";
import { ADMIN, test } from "./support/fixtures";
import { PASSWORD } from "./support/stack";
import { expectHeading, signIn, submitPassword } from "./support/steps";

test.use({ viewport: { width: 360, height: 740 }, hasTouch: true, isMobile: true });

async function expectRoomForFingers(page: Page): Promise<void> {
  const small = await page
    .locator("a:not([href='#content']), button, select, input, textarea")
    .evaluateAll((targets) =>
      targets.flatMap((target) => {
        const { width, height } = target.getBoundingClientRect();
        return width > 0 && Math.min(width, height) < 43.5 ? `${width}×${height}: ${target.outerHTML}` : [];
      }),
    );
  expect(small).toEqual([]);
}

test("every control of the pages is 44 pixels each way on a phone", async ({ page, scene, tablo }) => {
  await page.goto(await scene.invite({ role: "commenter" }));
  await expectHeading(page, "Choose your password");
  await expectRoomForFingers(page);
  await submitPassword(page, PASSWORD);
  await page.getByRole("button", { name: "Comments on Build" }).tap();
  await expect(page.getByLabel("Your comment")).toBeVisible();
  await expectRoomForFingers(page);
  await page.goto(`${env.portal}/tablo/website`);
  await expectHeading(page, "You don’t have access");
  await expectRoomForFingers(page);

  await page.goto(`${env.main}/tablo/${tablo.id}`);
  await expectHeading(page, "Welcome back");
  await expectRoomForFingers(page);
  await signIn(page, ADMIN.email, ADMIN.password);
  await expect(page.getByRole("button", { name: "Share" })).toBeVisible();
  await expectRoomForFingers(page);
});
