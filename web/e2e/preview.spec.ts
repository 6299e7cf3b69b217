import { expect, type Page } from "@playwright/test";

import { env } from "./support/env";
import { ADMIN, test } from "./support/fixtures";
import { createMember, PASSWORD, sql } from "./support/stack";
import { expectAccessible, expectHeading, signIn } from "./support/steps";

/** Two submissions before the page can show that the first is under way. */
async function submitTwice(page: Page): Promise<void> {
  await page.locator("[role=dialog] form").evaluate((form: HTMLFormElement) => {
    form.requestSubmit();
    form.requestSubmit();
  });
}

test("an admin keeps tasks internal, is told who reads a comment, and sees what a client sees", async ({
  page,
  scene,
  tablo,
}) => {
  await page.goto(`${env.main}/tablo/${tablo.id}`);
  await signIn(page, ADMIN.email, ADMIN.password);
  await page.getByRole("button", { name: "New task" }).click();
  await page.getByLabel("Title").fill("Pad the quote");
  await page.getByLabel(/^Internal/).check();
  await expectAccessible(page);
  await submitTwice(page);
  await page.getByRole("button", { name: "Comments on Pad the quote" }).click();
  await expect(page.getByLabel("Your comment")).toHaveAccessibleDescription(/^Only your team can read this/);

  const task = (title: string) => page.getByRole("listitem").filter({ hasText: title });
  await task("Launch").getByRole("button", { name: "Mark internal" }).click();
  await expect(task("Launch").getByText("Internal", { exact: true })).toBeVisible();
  await page.getByRole("button", { name: "Comments on Build" }).click();
  await expect(task("Build").getByLabel("Your comment")).toHaveAccessibleDescription(
    /every client of this tablo/,
  );
  await task("Build").getByLabel("Your comment").fill("On schedule");
  await task("Build").getByRole("button", { name: "Post" }).click();
  await expect(page.getByText(/^You · /)).toBeVisible();
  await expectAccessible(page);

  await page.getByRole("button", { name: "Share" }).click();
  const [preview] = await Promise.all([
    page.context().waitForEvent("page"),
    page.getByRole("link", { name: "View as client" }).click(),
  ]);
  await expect(preview.getByRole("region", { name: "Preview" })).toContainText("This is what a client sees.");
  await preview.getByRole("button", { name: "Comments on Build" }).click();
  await expect(preview.getByText(/^Demo Admin · /)).toBeVisible();
  await expect(preview.getByLabel("Your comment")).toHaveCount(0);
  await expectAccessible(preview);

  await scene.onboard();
  await page.goto(`${env.portal}/tablo/${tablo.id}`);
  await signIn(page, scene.email, PASSWORD);
  for (const view of [preview, page])
    await expect(view.locator("section > ul > li > p")).toHaveText(["Build", "Plan"]);

  await preview.getByRole("link", { name: "Leave the preview" }).click();
  await preview.getByRole("button", { name: "Show to clients" }).first().click();
  await expect(preview.getByRole("dialog")).toContainText("all its comments, the earlier ones too");
  await preview.getByRole("dialog").getByRole("button", { name: "Show to clients" }).click();
  await expect(preview.getByText("Internal", { exact: true })).toHaveCount(1);
  await page.reload();
  await expect(page.getByText("Launch")).toBeVisible();
});

test("a teammate who is no admin gets no preview, and pressing Enter twice makes one tablo", async ({
  page,
  tablo,
}) => {
  const { user } = await createMember();
  await sql`insert into tablo_access (tablo_id, user_id) values (${tablo.id}, ${user.id})`;
  await page.goto(`${env.main}/tablo/${tablo.id}/preview`);
  await signIn(page, user.email, PASSWORD);
  await expectHeading(page, "This preview is for admins only");

  await page.goto(env.main);
  await page.getByRole("button", { name: "New tablo" }).click();
  await page.getByLabel("Name").fill("Once");
  await submitTwice(page);
  await expectHeading(page, "Once");
  expect(await sql`select from tablos where owner_id = ${user.id}`).toHaveLength(1);
});
