import { expect, type Page } from "@playwright/test";

import { test } from "./support/fixtures";
import { expectAccessible, openShareDialog } from "./support/steps";

const SCREENS = [
  { colorScheme: "light", viewport: { width: 1280, height: 800 }, hasTouch: false },
  { colorScheme: "dark", viewport: { width: 320, height: 640 }, hasTouch: true },
] as const;

/** The dialog's controls that are too small for a fingertip. A checkbox is pressed by its label. */
function smallTargets(page: Page): Promise<string[]> {
  return page
    .locator(".gp-dialog :is(a, button, select, input:not([type=checkbox]), label:has(input)):visible")
    .evaluateAll((controls) =>
      controls.flatMap((control) => {
        const { width, height } = control.getBoundingClientRect();
        return Math.min(width, height) < 44 ? control.outerHTML : [];
      }),
    );
}

for (const screen of SCREENS) {
  test.describe(`${screen.colorScheme}, ${screen.viewport.width} pixels wide`, () => {
    test.use(screen);

    test("every state of the dialog is accessible", async ({ page, tablo, email }) => {
      async function checkOnceShown(text: string): Promise<void> {
        await expect(page.getByText(text, { exact: true })).toBeVisible();
        await expectAccessible(page);
        if (screen.hasTouch) expect(await smallTargets(page)).toEqual([]);
      }

      await openShareDialog(page, tablo.id);
      await page.getByLabel("Email addresses").fill(`Student,Tutor\n${email},tutor-${email}`);
      await page.keyboard.press("Enter");
      await checkOnceShown("Choose a column before sending.");
      await page.getByLabel("Email addresses").fill(`${email}, oops`);
      await page.getByRole("button", { name: "More options" }).click();
      await page.getByLabel("Access end date").fill("2020-01-01");
      await page.keyboard.press("Enter");
      await expect(page.getByRole("alert")).toContainText("today or later");
      await checkOnceShown("1 entry looks mistyped");
      await page.getByLabel("Access end date").fill("2999-01-01");
      await page.keyboard.press("Enter");
      await checkOnceShown("Sent");
      await page.getByRole("button", { name: "Cancel the invitation" }).click();
      await checkOnceShown("Keep it");
      await page.keyboard.press("Escape");
      await page.getByRole("tab", { name: "Clients" }).click();
      await page.getByRole("button", { name: "Change the access" }).click();
      await checkOnceShown("No end date");
      await page.getByRole("tab", { name: "History" }).click();
      await checkOnceShown("Invited");
    });
  });
}
