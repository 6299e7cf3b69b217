// From what is pasted or dropped to who is invited.

import { expect, type Locator, type Page } from "@playwright/test";

import { test } from "./support/fixtures";
import { mailedText } from "./support/inbox";
import { openShareDialog } from "./support/steps";

function listed(page: Page, name: string): Locator {
  return page.getByRole("list", { name }).getByRole("listitem");
}

test("typos are shown and not sent, and a list is read as it was typed", async ({
  page,
  api,
  tablo,
  email,
}) => {
  const typos = [`ann,lee-${email}`, "ann@x.co,uk", "q@example.c"];
  const good = ["al", "bo", "cy"].map((name) => `${name}-${email}`);
  const box = page.getByLabel("Email addresses");
  await openShareDialog(page, tablo.id);
  await box.fill([`- ${good[0]}`, `Bo Bell: ${good[1]}`, `3.${good[2]}`, ...typos].join("\n"));

  await expect(listed(page, "3 people will be invited")).toHaveText([
    `${good[0]}`,
    `Bo Bell <${good[1]}>`,
    `${good[2]}`,
  ]);
  await expect(listed(page, "3 entries look mistyped")).toHaveText(typos);
  await expect(
    page.getByRole("group", { name: "Take the list marker off" }).getByRole("checkbox"),
  ).toBeChecked();
  await page.getByRole("button", { name: "Send 3 invitations" }).click();

  await expect(page.getByRole("alert")).toContainText("3 addresses were not invited");
  await expect(box).toHaveValue(typos.join("\n"));
  // Again, which keeps the confirmation and still sends none of them.
  await box.press("Enter");
  await expect(page.getByRole("status")).toHaveText("3 people will get an invitation by email.");
  const { clients } = await api.listClients(tablo.id);
  expect(clients.map((client) => client.email).sort()).toEqual(good);
});

test("what a file holds besides its people is pointed out", async ({ page, api, tablo, email }) => {
  const csv = [
    `Exported by,boss-${email}`,
    "First name,Last name,Email,Role,Notes",
    `Al,Ames,al-${email},commenter,"tall`,
    `Bo,Bell,bo-${email},viewer,6 ft 2"`,
    "Cy,Cole,,viewer,",
    `Di,Dee,"di,dee-${email}",viewer,`,
  ];
  await openShareDialog(page, tablo.id);
  await page
    .locator("input[type=file]")
    .setInputFiles({ name: "guests.csv", mimeType: "text/csv", buffer: Buffer.from(csv.join("\r\n")) });

  await expect(page.getByRole("checkbox", { name: `boss-${email}` })).not.toBeChecked();
  await expect(listed(page, "1 row has no address")).toHaveText("Cy, Cole, viewer");
  await expect(listed(page, "1 stray quote")).toContainText("tall");
  await expect(listed(page, "1 entry looks mistyped")).toHaveText(`di,dee-${email}`);
  await expect(page.getByText("The column “Role” is not used")).toBeVisible();
  await page.getByRole("button", { name: "Send 2 invitations" }).click();

  await expect(page.getByText("2 people will get an invitation")).toBeVisible();
  const { clients } = await api.listClients(tablo.id);
  expect(clients.map((client) => client.email).sort()).toEqual([`al-${email}`, `bo-${email}`]);
});

test("names reach the mail and both lists, where a person can be found among many", async ({
  page,
  api,
  tablo,
  email,
}) => {
  const crowd = ["d", "b", "a", "c"].map((letter) => `${letter}-${email}`);
  await api.bulkInvite(tablo.id, { emails: crowd });
  await openShareDialog(page, tablo.id);
  await page.getByLabel("Email addresses").fill(`Zoé O'Lee <z-${email}>`);
  await page.getByRole("button", { name: "More options" }).click();
  await page.getByLabel("Role").selectOption("Commenter");
  await page.getByLabel("Access end date").fill("2099-03-05");
  await page.getByLabel("Write in").selectOption("Português");
  await page.getByRole("button", { name: "Send invitation" }).click();
  expect(await mailedText(`z-${email}`)).toMatch(/^Olá,? Zoé O'Lee/);

  const [rows, search] = [page.getByRole("tabpanel").getByRole("listitem"), page.getByRole("searchbox")];
  await search.fill("ZOÉ");
  await expect(rows).toHaveText([/^Zoé O'Lee z-.*Link expires .*Commenter.*Access ends Mar 5, 2099/]);
  await page.getByRole("tab", { name: "Clients" }).click();
  await expect(rows).toContainText([...crowd.sort(), `Zoé O'Lee z-${email}`]);
  await search.fill("%");
  await expect(page.getByText("Nobody matches “%”.")).toBeVisible();
  await search.fill("c-client");
  await expect(rows).toHaveText([/^c-client/]);
  await expect(search).toBeFocused();

  await page.getByRole("button", { name: "Change the access" }).click();
  await rows.getByLabel("Role").selectOption("Commenter");
  await rows.getByLabel("Access end date").fill("2099-04-01");
  await page.getByRole("button", { name: "Save" }).click();
  await expect(page.getByText("is changed")).toBeVisible();
  await page.getByRole("tab", { name: "History" }).click();
  await expect(rows.first()).toContainText(/Role: Viewer → Commenter.*No end date → Apr 1, 2099/);
});

test("a list that is longer than the Edge Function takes at once is answered whole", async ({
  page,
  api,
  tablo,
  email,
}) => {
  // Blocked, so that they cost no account.
  const blocked = Array.from({ length: 50 }, (_, n) => `c${n}@blocked.test`);
  await openShareDialog(page, tablo.id);
  await page
    .getByLabel("Email addresses")
    .fill([`al-${email}`, ...blocked, `Bo Bell <bo-${email}>`].join("\n"));
  await page.getByRole("button", { name: "Send 52 invitations" }).click();

  await expect(page.getByRole("status")).toHaveText("2 people will get an invitation by email.");
  await expect(page.getByLabel("Email addresses")).toHaveValue(blocked.join("\n"));
  expect((await api.listClients(tablo.id, { order: "address" })).clients).toMatchObject([
    { email: `al-${email}` },
    { email: `bo-${email}`, name: "Bo Bell" },
  ]);
});
