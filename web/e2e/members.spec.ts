import { expect, type Page } from "@playwright/test";

import { addAuthenticator } from "./support/authenticator";
import { env } from "./support/env";
import { test } from "./support/fixtures";
import { mailedLink } from "./support/inbox";
import { addSecondFactor, createMember, PASSWORD, Scene } from "./support/stack";
import { expectAccessible, expectHeading, openShareDialog, signIn, submitPassword } from "./support/steps";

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

  await guest.getByRole("link", { name: "Your own workspace" }).click();
  await expectHeading(guest, "Welcome back");
  await signIn(guest, email, PASSWORD);
  await expect(guest.getByRole("heading", { level: 2 })).toHaveText(["Mia’s own"]);
  await guest.getByRole("link", { name: "Shared with you" }).click();
  await expect(guest.getByRole("heading", { level: 2 })).toHaveText([tablo.name]);
  await page.reload();
  await page.getByRole("button", { name: "Comments on Build" }).click();
  await expect(page.getByText(/^Mia Ortiz · /)).toBeVisible();

  await api.removeClient(tablo.id, member.user.id);
  await guest.goto(`${env.portal}/tablo/${tablo.id}`);
  await expectHeading(guest, "This part is for clients only");
  await guest.close();
});

test("an invited member who resets their password, with a second factor, ends on the tablo", async ({
  page,
  admin,
}) => {
  const member = await createMember();
  const { email } = member.user;
  const scene = await Scene.create(admin, "Spring launch", email);
  const link = await scene.invite();

  await page.goto(`${env.portal}/tablo/${scene.tablo.id}`);
  await signIn(page, email, PASSWORD);
  await expectHeading(page, "An invitation is waiting for you");
  await page.getByRole("button", { name: "Sign in with another account" }).click();
  await expectHeading(page, "Client portal");

  const code = await addAuthenticator(member);
  await page.goto(link);
  await expectHeading(page, "Sign in to accept");
  await expect(page.getByRole("link", { name: /another way/ })).toHaveCount(0);
  await page.getByRole("link", { name: "Forgot password?" }).click();
  await expectHeading(page, "Reset your password");
  await page.getByLabel("Email").fill(email);
  await page.keyboard.press("Enter");
  await page.goto(await mailedLink(email, "recovery"));
  await submitPassword(page, "another horse");
  if (code) {
    await submitCode(page, code());
    await page.getByRole("button", { name: "Save password" }).click();
  }

  await page.getByRole("button", { name: "Accept and continue" }).click();
  await expectHeading(page, "Spring launch");
  await page.goto(link);
  await expectHeading(page, "You already have access");
  await expect(page.getByRole("main")).not.toContainText(/password/i);
});

test("a member with a second factor is let in by their code, and by no other", async ({ page }) => {
  const member = await createMember();
  const code = await addAuthenticator(member);
  if (!code) await addSecondFactor(member.user.id);
  await page.goto(env.main);
  await signIn(page, member.user.email, PASSWORD);

  if (!code) {
    // Supabase Lite lists no authenticator, as for a member whose factor is of another kind.
    await expectHeading(page, "A second factor is needed");
    await expect(page.getByLabel("Code from your authenticator app")).toHaveCount(0);
    return;
  }
  await submitCode(page, "12");
  await expect(page.getByRole("alert")).toHaveText("Enter the 6 digits.");
  await submitCode(
    page,
    code().replace(/\d/g, (digit) => String((Number(digit) + 1) % 10)),
  );
  await expect(page.getByRole("alert")).toContainText("This code is wrong");
  await expectAccessible(page);
  await submitCode(page, code().replace(/^.../, "$& "));
  await expectHeading(page, "Your tablos");
});

async function submitCode(page: Page, code: string): Promise<void> {
  await page.getByLabel("Code from your authenticator app").fill(code);
  await page.keyboard.press("Enter");
}
