// The dialog says what happened, whenever the answer comes.

import { expect, type Page } from "@playwright/test";

import { env } from "./support/env";
import { test } from "./support/fixtures";
import { mailedLink } from "./support/inbox";
import { apiAs, createMember, tokenOf } from "./support/stack";
import { expectAccessible, openShareDialog } from "./support/steps";

const INVITES = `${env.api}/api/v1/client-invites`;

/** Holds requests back until the returned function lets them go on, or fail. */
async function hold(page: Page, url: string): Promise<(how: "continue" | "abort") => void> {
  let release: (how: "continue" | "abort") => void = () => undefined;
  const released = new Promise<"continue" | "abort">((resolve) => (release = resolve));
  await page.route(url, async (route) => route[await released]());
  return release;
}

test("closing during a bulk or a removal loses neither its outcome nor new text", async ({
  page,
  tablo,
  email,
}) => {
  const [box, share] = [page.getByLabel("Email addresses"), page.getByRole("button", { name: "Share" })];
  const releaseBulk = await hold(page, `${INVITES}/*/bulk`);
  await openShareDialog(page, tablo.id);
  await box.fill(`${email}, al@blocked.test`);
  await box.press("Enter");
  await box.press("Escape");
  await share.click();
  await expect(page.getByRole("button", { name: /^Send/ })).toHaveAttribute("aria-busy", "true");
  await box.fill("next@x.te");
  releaseBulk("continue");

  await expect(page.getByRole("alert")).toContainText("al@blocked.test: Addresses at this domain");
  await expect(box).toHaveValue("al@blocked.test\nnext@x.te");

  const releaseRemoval = await hold(page, `${INVITES}/*/clients/*`);
  await page.getByRole("tab", { name: "Clients" }).click();
  await page.getByRole("button", { name: `Remove ${email}` }).click();
  await page.getByRole("button", { name: "Remove client", exact: true }).click();
  await page.getByRole("button", { name: "Close" }).click();
  releaseRemoval("abort");

  const failure = `Remove ${email}: We couldn’t reach the server.`;
  await expect(page.getByRole("region", { name: "Share" }).getByRole("alert")).toContainText(failure);
  await expectAccessible(page);
  await share.click();
  await expect(page.getByRole("dialog").getByRole("alert")).toContainText(failure);
  await box.press("Escape");
  await expect(page.getByRole("alert")).toHaveCount(0);
});

test("roles that fail to load say so, and a second press keeps the confirmation", async ({
  page,
  tablo,
  email,
}) => {
  await page.route(`${INVITES}/*/options`, (route) => route.abort());
  await openShareDialog(page, tablo.id);
  await page.getByRole("button", { name: "More options" }).click();
  await expect(page.getByRole("alert")).toHaveText("The roles could not be loaded.");
  await page.unrouteAll();
  await page.getByRole("button", { name: "Try again" }).click();
  await page.getByLabel("Role").selectOption("Commenter");

  await page.getByLabel("Email addresses").fill(email);
  const send = page.getByRole("button", { name: "Send invitation" });
  await send.click();
  await expect(page.getByLabel("Email addresses")).toHaveValue("");
  await send.click();

  await expect(page.getByRole("status")).toHaveText(`${email} will get an invitation by email.`);
  await expect(page.getByRole("alert")).toHaveCount(0);
});

test("the words for an invited member are true, and no different from a client's", async ({
  page,
  tablo,
}) => {
  const member = await createMember();
  const { email } = member.user;
  const panel = page.getByRole("tabpanel");
  await openShareDialog(page, tablo.id);
  await page.getByLabel("Email addresses").fill(email);
  await page.keyboard.press("Enter");
  await expect(page.getByRole("status")).toHaveText(`${email} will get an invitation by email.`);
  await page.getByRole("tab", { name: "Clients" }).click();
  await expect(panel).toContainText("Not accepted yet");
  await expect(panel).not.toContainText(/password|signed in/i);

  await apiAs(member).acceptInvite(tokenOf(await mailedLink(email, "setup")));
  await page.getByRole("tab", { name: "History" }).click();
  await expect(panel).toContainText("Accepted the invitation");
  await page.getByRole("tab", { name: "Clients" }).click();
  await page.getByRole("button", { name: `Remove ${email}` }).click();
  await page.getByRole("button", { name: "Remove client", exact: true }).click();
  await expect(page.getByRole("status")).toHaveText(`The guest access of ${email} has ended.`);
});
