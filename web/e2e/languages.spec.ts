import { expect } from "@playwright/test";

import { env } from "./support/env";
import { test } from "./support/fixtures";
import { PASSWORD } from "./support/stack";
import { expectHeading, signIn } from "./support/steps";

test("an English browser gets the invite's language from its link to the portal, until its user chooses", async ({
  page,
  scene,
  tablo,
  email,
}) => {
  await page.goto(await scene.invite({ locale: "pt" }));
  await page.getByLabel("Senha", { exact: true }).fill(PASSWORD);
  await page.keyboard.press("Enter");
  await expect(page.getByRole("heading", { name: "Em andamento" })).toBeVisible();
  await page.getByRole("button", { name: "Sair" }).click();
  await expectHeading(page, "Portal do cliente");
  await page.reload();
  await expectHeading(page, "Portal do cliente");

  // As on another device, where the language is known only once they are signed in.
  await page.evaluate(() => localStorage.clear());
  await page.goto(`${env.portal}/tablo/${tablo.id}`);
  await signIn(page, email, PASSWORD);
  await expect(page.locator("html")).toHaveAttribute("lang", "pt");

  await page.getByLabel("Idioma").selectOption("Deutsch");
  await page.reload();
  await expect(page.getByRole("heading", { name: "In Arbeit" })).toBeVisible();
});
