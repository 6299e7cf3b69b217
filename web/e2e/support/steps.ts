import { AxeBuilder } from "@axe-core/playwright";
import { expect, type Page } from "@playwright/test";

import { env } from "./env";
import { ADMIN } from "./fixtures";

export async function signIn(page: Page, email: string, password: string): Promise<void> {
  await page.getByLabel("Email", { exact: true }).fill(email);
  await submitPassword(page, password);
}

export async function submitPassword(page: Page, password: string): Promise<void> {
  await page.getByLabel("Password", { exact: true }).fill(password);
  await page.keyboard.press("Enter");
}

export async function openShareDialog(page: Page, tabloId: string): Promise<void> {
  await page.goto(`${env.main}/tablo/${tabloId}`);
  await signIn(page, ADMIN.email, ADMIN.password);
  await page.getByRole("button", { name: "Share" }).click();
  await expect(page.getByLabel("Email addresses")).toBeFocused();
}

export async function expectHeading(page: Page, name: string): Promise<void> {
  await expect(page.getByRole("heading", { level: 1 })).toHaveText(name);
}

/** axe finds nothing in the page as it stands, and nothing sticks out sideways. */
export async function expectAccessible(page: Page): Promise<void> {
  // The pages have no frames, and the other mode opens a tab for each scan.
  const { violations } = await new AxeBuilder({ page }).setLegacyMode().analyze();
  expect(violations.flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html}`))).toEqual([]);
  const overflows = await page
    .locator("html, .gp-dialog")
    .evaluateAll((boxes) => boxes.map((box) => box.scrollWidth - box.clientWidth));
  expect(Math.max(...overflows)).toBe(0);
}
