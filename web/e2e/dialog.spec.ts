import { expect, type Locator, type Page } from "@playwright/test";

import { test } from "./support/fixtures";
import { mailedText } from "./support/inbox";
import { openShareDialog } from "./support/steps";

test.use({ timezoneId: "America/New_York" });

/** Presses Tab until the focus is there. */
async function tabTo(page: Page, target: Locator): Promise<void> {
  await expect(target).toBeVisible();
  for (let presses = 0; presses < 20; presses++) {
    if (await target.evaluate((element) => element === document.activeElement)) return;
    await page.keyboard.press("Tab");
  }
  await expect(target).toBeFocused();
}

async function dropFile(page: Page, name: string, bytes: Buffer): Promise<void> {
  const dataTransfer = await page.evaluateHandle(
    (file) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([new Uint8Array(file.bytes)], file.name));
      return transfer;
    },
    { name, bytes: [...bytes] },
  );
  await page.getByRole("dialog").dispatchEvent("drop", { dataTransfer });
}

test("by keyboard alone, a client is invited on terms, and the terms are changed", async ({
  page,
  api,
  tablo,
  email,
}) => {
  const { keyboard } = page;
  await openShareDialog(page, tablo.id);
  await keyboard.insertText(email);
  await tabTo(page, page.getByRole("button", { name: "Choose a file" }));
  await tabTo(page, page.getByRole("button", { name: "More options" }));
  await keyboard.press("Enter");
  await tabTo(page, page.getByLabel("Role"));
  await keyboard.type("C");
  await keyboard.press("Tab");
  await keyboard.type("03052099");
  await tabTo(page, page.getByLabel("Personal message"));
  await keyboard.type("Welcome aboard");
  await tabTo(page, page.getByRole("button", { name: "Send invitation" }));
  await keyboard.press("Enter");

  expect(await mailedText(email)).toContain("Welcome aboard");
  const [invited] = (await api.listClients(tablo.id)).clients;
  expect(invited?.role).toBe("commenter");
  expect(new Date(invited?.accessEndsAt ?? "")).toEqual(new Date("2099-03-05T23:59:59-05:00"));

  await tabTo(page, page.getByRole("tab", { name: "Pending" }));
  await keyboard.press("ArrowRight");
  const change = page.getByRole("button", { name: `Change the access of ${email}` });
  await tabTo(page, change);
  await keyboard.press("Enter");
  await keyboard.type("V");
  await tabTo(page, page.getByRole("button", { name: "No end date" }));
  await keyboard.press("Enter");
  await tabTo(page, page.getByRole("button", { name: "Save" }));
  await keyboard.press("Enter");

  await expect(change).toBeFocused();
  expect((await api.listClients(tablo.id)).clients).toMatchObject([{ role: "viewer", accessEndsAt: null }]);
  await tabTo(page, page.getByRole("button", { name: "Close" }));
  await keyboard.press("Tab");
  await expect(page.getByLabel("Email addresses")).toBeFocused();
  await keyboard.press("Shift+Tab");
  await keyboard.press("Enter");
  await expect(page.getByRole("button", { name: "Share" })).toBeFocused();
});

test("an end date is sent with the offset of its own day, by each of the three requests", async ({
  page,
  tablo,
  email,
}) => {
  const sent: unknown[] = [];
  page.on("request", (request) => {
    const body = request.postDataJSON() as { accessEndsAt?: string } | null;
    if (body?.accessEndsAt) sent.push(body.accessEndsAt);
  });
  await openShareDialog(page, tablo.id);
  await page.getByRole("button", { name: "More options" }).click();
  // New York's clocks go forward on 10 March 2041.
  for (const [addresses, day] of [
    [email, "2041-03-09"],
    [`al-${email}, bo-${email}`, "2041-03-10"],
  ] as const) {
    await page.getByLabel("Email addresses").fill(addresses);
    await page.getByLabel("Access end date").fill(day);
    await page.getByRole("button", { name: /^Send/ }).click();
    await expect(page.getByLabel("Email addresses")).toHaveValue("");
  }
  await page.getByRole("tab", { name: "Clients" }).click();
  await page.getByRole("button", { name: `Change the access of ${email}` }).click();
  await page.getByRole("tabpanel").getByLabel("Access end date").fill("2041-07-31");
  await page.getByRole("button", { name: "Save" }).click();

  await expect(page.getByText("is changed")).toBeVisible();
  expect(sent).toEqual([
    "2041-03-09T23:59:59-05:00",
    "2041-03-10T23:59:59-04:00",
    "2041-07-31T23:59:59-04:00",
  ]);
});

test("a click beside the dialog closes it, and it opens again as it was", async ({ page, tablo }) => {
  await openShareDialog(page, tablo.id);
  await page.keyboard.insertText("ann@x.te");
  await page.mouse.click(5, 300);
  await expect(page.getByRole("dialog")).toHaveCount(0);

  await page.getByRole("button", { name: "Share" }).click();
  await expect(page.getByLabel("Email addresses")).toHaveValue("ann@x.te");
});

test("half a date is not taken for access without end", async ({ page, api, tablo, email }) => {
  await openShareDialog(page, tablo.id);
  await page.keyboard.insertText(email);
  await page.getByRole("button", { name: "More options" }).click();
  await page.getByLabel("Access end date").pressSequentially("0305");
  await page.getByRole("button", { name: "More options" }).click();
  await page.getByRole("button", { name: "Send invitation" }).click();

  await expect(page.getByRole("alert")).toContainText("Enter a whole date");
  await expect(page.getByLabel("Access end date")).toBeFocused();
  expect((await api.listClients(tablo.id)).clients).toEqual([]);
});

test("files from a spreadsheet add to the list, and a workbook is turned down", async ({
  page,
  api,
  tablo,
  email,
}) => {
  const [al, bo] = [`al-${email}`, `bo-${email}`];
  await openShareDialog(page, tablo.id);
  await dropFile(page, "unicode.txt", Buffer.from(`\ufeffName\tEmail\r\nZoé\t${al}\r\n`, "utf16le"));
  await expect(page.getByLabel("Email addresses")).toHaveValue(`Zoé <${al}>`);

  const chooser = page.waitForEvent("filechooser");
  await page.getByRole("button", { name: "Choose a file" }).click();
  const buffer = Buffer.from(
    `Invités;\r\nAdresse électronique;Prénom\r\n${bo};Zoé\r\nzoé.x.test;Zoé\r\n`,
    "latin1",
  );
  await (await chooser).setFiles({ name: "invités.csv", mimeType: "text/csv", buffer });
  const invited = page.getByRole("list", { name: "2 people will be invited" }).getByRole("listitem");
  await expect(invited).toHaveText([`Zoé <${al}>`, `Zoé <${bo}>`]);
  await expect(page.getByRole("list", { name: "1 entry looks mistyped" })).toHaveText("zoé.x.test");

  await dropFile(page, "list.xlsx", Buffer.from("PK\x03\x04\x14\0\x06\0", "latin1"));
  await expect(page.getByRole("alert")).toContainText("“list.xlsx” can’t be read as text");
  await page.getByRole("button", { name: "Send 2 invitations" }).click();

  await expect(page.getByText("2 people will get an invitation")).toBeVisible();
  const { invites } = await api.listPendingInvites(tablo.id);
  expect(invites.map((invite) => invite.email).sort()).toEqual([al, bo]);
});
