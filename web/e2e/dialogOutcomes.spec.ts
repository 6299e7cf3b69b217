// The dialog says what happened, whenever the answer comes.

import { expect, type Page } from "@playwright/test";

import { env } from "./support/env";
import { eventually } from "./support/eventually";
import { test } from "./support/fixtures";
import { mailedLink, mailedText } from "./support/inbox";
import { apiAs, createMember, PASSWORD, Scene, sql, tokenOf } from "./support/stack";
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

test("the host's refusal is given in its own words, for one address and in a list", async ({
  page,
  tablo,
  email,
}) => {
  // The example's adapter writes this table, so the trigger refuses from inside the adapter.
  const name = `refuse_${tablo.id.replaceAll("-", "")}`;
  await sql.unsafe(`
    create function guestpass_host.${name}() returns trigger language plpgsql as $$ begin
      perform guestpass.refuse_invite('No <b>seat</b> is left for ' || left(email, 4))
      from auth.users where id = new.user_id and email like 'no-%';
      return new;
    end $$;
    create trigger ${name} before insert on tablo_access
      for each row when (new.tablo_id = '${tablo.id}') execute function guestpass_host.${name}()`);
  const box = page.getByLabel("Email addresses");
  try {
    await openShareDialog(page, tablo.id);
    await box.fill(`no-1${email}`);
    await box.press("Enter");
    await expect(page.getByRole("alert")).toHaveText("No <b>seat</b> is left for no-1");

    await box.fill(`Al Ames <no-2${email}>, ${email}, no-3${email}`);
    await box.press("Enter");
    await expect(page.getByRole("alert").getByRole("listitem")).toHaveText([
      `no-2${email}: No <b>seat</b> is left for no-2`,
      `no-3${email}: No <b>seat</b> is left for no-3`,
    ]);
    await expect(page.getByRole("status")).toHaveText(`${email} will get an invitation by email.`);
    await expect(box).toHaveValue(`Al Ames <no-2${email}>\nno-3${email}`);
  } finally {
    await sql.unsafe(`drop trigger ${name} on tablo_access; drop function guestpass_host.${name}`);
  }
});

test("a mail that the cooldown holds back is not promised, and a late cancel offers removal", async ({
  page,
  scene,
  api,
  tablo,
  email,
}) => {
  const link = await scene.invite();
  await scene.mailSettled();
  // This API has no cooldown, except for a mail that is dated ahead.
  await sql`update guestpass.outbox set created_at = now() + interval '1 hour' where tablo_id = ${tablo.id}`;
  await openShareDialog(page, tablo.id);
  await page.getByLabel("Email addresses").fill(email);
  await page.getByRole("button", { name: "More options" }).click();
  await page.getByLabel("Access end date").fill("2099-03-05");
  await page.getByLabel("Personal message").fill("Sorry, I meant March");
  await page.getByRole("button", { name: "Send invitation" }).click();

  const notice = page.getByRole("dialog").getByRole("status");
  await expect(notice).toContainText(`No new email was sent to ${email}`);
  await expect(page.getByRole("tabpanel")).toContainText("Access ends Mar 5, 2099");
  await expect(page.getByLabel("Email addresses")).toHaveValue(email);
  await expect(page.getByLabel("Personal message")).toHaveValue("Sorry, I meant March");
  await page.getByRole("button", { name: "Resend" }).click();
  await expect(notice).toHaveText(`No new email was sent to ${email}, who was emailed moments ago.`);

  await page.getByRole("button", { name: "Cancel the invitation" }).click();
  await api.completeSetup(tokenOf(link), { password: PASSWORD });
  await page.getByRole("button", { name: "Cancel invitation", exact: true }).click();
  await expect(notice).toContainText(`${email} has already accepted, and has access.`);
  await notice.getByRole("button", { name: "Remove" }).click();
  await page.getByRole("button", { name: "Remove client", exact: true }).click();
  await expect(notice).toHaveText(`The guest access of ${email} has ended.`);
  expect((await api.listClients(tablo.id)).clients).toEqual([]);
});

test("a known client keeps their language, and a notification that failed shows in their row", async ({
  page,
  admin,
  tablo,
}) => {
  const other = await Scene.create(admin);
  await other.api.invite(other.tablo.id, { email: other.email, locale: "de" });
  const [, token = ""] = /token=([\w-]+)/.exec(await mailedText(other.email)) ?? [];
  await other.api.completeSetup(token, { password: PASSWORD });
  await openShareDialog(page, tablo.id);
  await expect(page.getByLabel("Write in").locator(":checked")).toHaveText("Their language, or English");
  await page.getByLabel("Email addresses").fill(other.email);
  await page.keyboard.press("Enter");

  // The inbox takes every mail, so the failure is written by hand.
  const mail = await eventually("the notification to leave", async () => {
    const failed =
      await sql`update guestpass.outbox set state = 'failed' where tablo_id = ${tablo.id} and state = 'sent' returning locale`;
    return failed[0];
  });
  expect(mail).toEqual({ locale: "de" });
  await page.getByRole("tab", { name: "Clients" }).click();
  await expect(page.getByRole("tabpanel")).toContainText("The email about this access did not reach them");
});
