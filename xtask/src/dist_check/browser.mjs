// An admin invites, and the client sets a password, in the new app's production build.

import assert from "node:assert/strict";

import { chromium } from "playwright-core";

const [executablePath, baseURL, inboxUrl, adminEmail, adminPassword, tabloId] = process.argv.slice(2);
const CLIENT = "browser@example.test";
const browser = await chromium.launch({ executablePath });
const errors = [];

async function open(url) {
  const page = await browser.newPage({ baseURL, colorScheme: "light" });
  page.on("pageerror", (error) => errors.push(error));
  await page.goto(url);
  return page;
}

async function submitPassword(page, password) {
  await page.locator("input[name=password]").fill(password);
  await page.keyboard.press("Enter");
}

function styleOf(locator, property) {
  return locator.evaluate((element, name) => getComputedStyle(element).getPropertyValue(name), property);
}

const admin = await open("/");
await admin.locator("input[name=email]").fill(adminEmail);
await submitPassword(admin, adminPassword);
await admin.getByRole("status").waitFor();
await admin.goto(`/share/${tabloId}`);
await admin.getByLabel("Client's email").fill(CLIENT);
await admin.getByRole("button", { name: "Invite" }).click();
await admin.getByText(`${CLIENT}: pending, mail sent`).waitFor();

const mails = await (await fetch(`${inboxUrl}/api/email`)).json();
const [link] = mails.find((mail) => mail.to[0].address === CLIENT).text.match(/http\S+token=\w+/);
const client = await open(link);

// Without the stylesheet these are the browser's grey, and transparent.
const button = client.getByRole("button", { name: "Set password" });
assert.equal(await styleOf(button, "background-color"), "rgb(67, 56, 202)");
assert.equal(await styleOf(client.locator(".gp-card"), "background-color"), "rgb(255, 255, 255)");

await submitPassword(client, "short");
await client.locator("input[name=password][aria-invalid=true]").waitFor();
await submitPassword(client, "correct horse battery");
await client.waitForURL(`**/tablo/${tabloId}`);
assert.equal(await client.getByRole("status").textContent(), tabloId);

await client.goto(`/share/${tabloId}`);
await client.getByText("for the team only").waitFor();
await client.goto(link);
await client.getByRole("alert").waitFor();
assert.equal(await button.count(), 0);

assert.deepEqual(errors, []);
await browser.close();
console.log("The client chose a password on a styled page, sees one tablo, and is kept from the members' page");
