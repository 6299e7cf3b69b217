import { expect } from "@playwright/test";

import { env } from "./support/env";
import { test } from "./support/fixtures";
import { mailedLink } from "./support/inbox";
import { createMember, PASSWORD, Scene } from "./support/stack";
import { expectHeading, openShareDialog, signIn, submitPassword } from "./support/steps";

test("a member of another workspace accepts, comments as a guest, and keeps their own app", async ({
  page,
  browser,
  api,
  tablo,
}) => {
  const member = await createMember("Mia Ortiz");
  const { email } = member.user;
  await Scene.create(member, "Mia’s own");
  await openShareDialog(page, tablo.id);
  await page.getByLabel("Email addresses").fill(email);
  await page.getByRole("button", { name: "More options" }).click();
  await page.getByLabel("Role").selectOption("commenter");
  await page.getByRole("button", { name: "Send invitation" }).click();

  const guest = await browser.newPage();
  await guest.goto(await mailedLink(email, "setup"));
  await expect(guest.getByText(`Demo Admin invited you to “${tablo.name}”.`)).toBeVisible();
  await submitPassword(guest, PASSWORD);
  await guest.getByRole("button", { name: "Accept and continue" }).click();
  await expectHeading(guest, tablo.name);
  await guest.getByRole("button", { name: "Comments on Build" }).click();
  await guest.getByLabel("Your comment").fill("Approved");
  await guest.getByRole("button", { name: "Post" }).click();
  await expect(guest.getByText(/^You · /)).toBeVisible();
  await guest.goto(env.portal);
  await expect(guest.getByRole("heading", { level: 2 })).toHaveText([tablo.name]);

  await guest.goto(env.main);
  await signIn(guest, email, PASSWORD);
  await expect(guest.getByRole("heading", { level: 2 })).toHaveText(["Mia’s own"]);
  await page.reload();
  await page.getByRole("button", { name: "Comments on Build" }).click();
  await expect(page.getByText(/^Mia Ortiz · /)).toBeVisible();

  await api.removeClient(tablo.id, member.user.id);
  await guest.goto(`${env.portal}/tablo/${tablo.id}`);
  await expectHeading(guest, "This tablo isn’t available");
  await guest.close();
});
