import { expect, type Page } from "@playwright/test";

import { env } from "./support/env";
import { ADMIN, test } from "./support/fixtures";
import { PASSWORD } from "./support/stack";
import { expectAccessible, signIn } from "./support/steps";

async function openComments(page: Page, url: string, email: string, password: string): Promise<void> {
  await page.goto(url);
  await signIn(page, email, password);
  await page.getByRole("button", { name: "Comments on Build" }).click();
}

async function post(page: Page, text: string): Promise<void> {
  await page.getByLabel("Your comment").fill(text);
  await page.getByRole("button", { name: "Post" }).click();
}

test("a commenter comments on a task, and the team reads it as text", async ({
  page,
  scene,
  tablo,
  email,
}) => {
  await scene.onboard({ role: "commenter" });
  await openComments(page, `${env.portal}/tablo/${tablo.id}`, email, PASSWORD);
  await post(page, " ");
  await expect(page.getByRole("alert")).toHaveText("Write something first.");
  await post(page, "Looks <b>good</b>");

  await expect(page.getByText(/^You · /)).toBeVisible();
  await expect(page.getByLabel("Your comment")).toHaveValue("");
  await expectAccessible(page);

  await openComments(page, `${env.main}/tablo/${tablo.id}`, ADMIN.email, ADMIN.password);
  await expect(page.getByText("Looks <b>good</b>")).toBeVisible();
});

test("made a viewer, they are refused in an open page, and then get no form", async ({
  page,
  scene,
  api,
  tablo,
  email,
}) => {
  await scene.onboard({ role: "commenter" });
  await openComments(page, `${env.portal}/tablo/${tablo.id}`, email, PASSWORD);
  await expect(page.getByLabel("Your comment")).toBeVisible();
  const { clients } = await api.listClients(tablo.id);
  await api.changeClient(tablo.id, clients[0]?.userId ?? "", { role: "viewer" });

  await post(page, "One more thing");
  await expect(page.getByRole("alert")).toHaveText("Your role lets you read comments, not write them.");
  await expect(page.getByLabel("Your comment")).toHaveValue("One more thing");

  await page.reload();
  await page.getByRole("button", { name: "Comments on Build" }).click();
  await expect(page.getByText("No comments yet.")).toBeVisible();
  await expect(page.getByText("Your role lets you read comments")).toBeVisible();
  await expect(page.getByLabel("Your comment")).toHaveCount(0);
});
