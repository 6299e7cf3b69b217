import { expect } from "@playwright/test";

import { env } from "./support/env";
import { ADMIN, test } from "./support/fixtures";
import { mailedLink } from "./support/inbox";
import { PASSWORD } from "./support/stack";
import { expectHeading, openShareDialog, signIn, submitPassword } from "./support/steps";

test("an admin invites to a new tablo, and the client sets a password and lands on it", async ({
  page,
  context,
  email,
}) => {
  await page.goto(env.main);
  await signIn(page, ADMIN.email, ADMIN.password);
  await page.getByRole("button", { name: "New tablo" }).click();
  await page.getByLabel("Name").fill("Spring launch");
  await page.getByRole("button", { name: "Create tablo" }).click();
  await page.getByRole("button", { name: "Share" }).click();
  await page.getByLabel("Email addresses").fill(email);
  await page.getByRole("button", { name: "Send invitation" }).click();
  await expect(page.getByText(`${email} will get an invitation by email.`)).toBeVisible();
  await expect(page.getByRole("tabpanel").getByText("Sent", { exact: true })).toBeVisible();

  const client = await context.newPage();
  const referrers: string[] = [];
  client.on("request", (request) => {
    // A font's referrer is the stylesheet, not the page.
    if (request.resourceType() !== "font") referrers.push(request.headers().referer ?? "");
  });
  await client.goto(await mailedLink(email, "setup"));
  await submitPassword(client, "short");
  await expect(client.getByRole("alert")).toContainText("too short");
  await client.reload();
  await submitPassword(client, PASSWORD);

  await expectHeading(client, "Spring launch");
  expect(new Set(referrers)).toEqual(new Set([""]));
  await client.getByRole("link", { name: "Your tablos" }).click();
  await expect(client.getByRole("heading", { level: 2 })).toHaveText(["Spring launch"]);
  await page.reload();
  await expect(page.getByRole("banner")).toContainText(ADMIN.email);
});

test("a known client is notified, and the mail's link resumes after login", async ({
  page,
  email,
  onboard,
}) => {
  await onboard();
  await openShareDialog(page, "brand");
  await page.getByLabel("Email addresses").fill(email);
  await page.keyboard.press("Enter");
  await expect(page.getByText("will get an access notification")).toBeVisible();

  const link = `${await mailedLink(email, "notification")}?from=mail`;
  await page.goto(link);
  await expect(page).toHaveURL(`${env.portal}/login`);
  await signIn(page, email, PASSWORD);

  await expectHeading(page, "Brand refresh");
  await expect(page).toHaveURL(link);
});

test("a pasted list invites those it can and keeps the rest", async ({ page, tablo, email }) => {
  await openShareDialog(page, tablo.id);
  await page
    .getByLabel("Email addresses")
    .fill(`"Ames, Al" <${email}>; 2${email}\n${ADMIN.email}, ann@gmail`);
  await page.getByRole("button", { name: "Send 3 invitations" }).click();

  await expect(page.getByText("2 people will get an invitation")).toBeVisible();
  await expect(page.getByRole("alert").getByRole("listitem")).toHaveText([
    /belongs to a member/,
    /not a valid/,
  ]);
  await expect(page.getByLabel("Email addresses")).toHaveValue(`${ADMIN.email}\nann@gmail`);
  await expect(page.getByRole("tabpanel").getByRole("listitem")).toHaveCount(2);
});

test("an expired link gets its holder a new one", async ({ page, tablo, email, invite, expireInvites }) => {
  const link = await invite();
  await expireInvites();
  await page.goto(link);
  await page.getByRole("button", { name: "Email me a new link" }).click();
  await expectHeading(page, "Check your inbox");

  await page.goto(await mailedLink(email, "setup", 2));
  await submitPassword(page, PASSWORD);

  await expectHeading(page, tablo.name);
});

test("an invite is resent and cancelled by keyboard, and its link then says so", async ({
  page,
  tablo,
  email,
  invite,
}) => {
  const link = await invite();
  await openShareDialog(page, tablo.id);
  await expect(page.getByLabel("Email addresses")).toBeFocused();
  await page.getByRole("button", { name: "Resend" }).press("Enter");
  expect(await mailedLink(email, "setup", 2)).toBe(link);

  await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  await expect(page.getByRole("button", { name: "Keep it" })).toBeFocused();
  await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  await expect(page.getByText("No pending invitations.")).toBeVisible();
  await expect(page.locator("[role=dialog]:focus-within")).toBeVisible();
  await page.keyboard.press("Escape");
  await expect(page.getByRole("button", { name: "Share" })).toBeFocused();

  await page.goto(link);
  await expectHeading(page, "This invitation was cancelled");
});

test("a removed client loses the tablo, and the history tells the story", async ({
  page,
  tablo,
  email,
  onboard,
}) => {
  await onboard();
  await openShareDialog(page, tablo.id);
  await page.getByRole("tab", { name: "Clients" }).click();
  await page.getByRole("button", { name: `Remove ${email}` }).click();
  await page.getByRole("button", { name: "Remove client", exact: true }).click();
  await expect(page.getByText(`The guest access of ${email} has ended.`)).toBeVisible();
  await page.getByRole("tab", { name: "History" }).click();
  await expect(page.getByRole("tabpanel").getByRole("listitem")).toHaveText([
    /Guest access removed/,
    /Accepted the invitation/,
    /Invited/,
  ]);

  await page.goto(`${env.portal}/tablo/${tablo.id}`);
  await signIn(page, email, PASSWORD);
  await expectHeading(page, "You don’t have access");
});
