// An admin invites, and the client sets a password and resets it, in the new app's production build.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { setTimeout } from "node:timers/promises";

import { AxeBuilder } from "@axe-core/playwright";
import { chromium } from "playwright-core";

/** @import { BrowserContextOptions, Locator, Page } from "playwright-core" */

const [executablePath, baseURL, inboxUrl, adminEmail, adminPassword, tabloId, email] = process.argv.slice(2);
const browser = await chromium.launch({ executablePath });
/** @type {string[]} */
const complaints = [];

/** @type {(url: string, options?: BrowserContextOptions) => Promise<[Page, () => Promise<boolean>]>} */
async function open(url, options) {
  const page = await browser.newPage({ baseURL, colorScheme: "light", locale: "en-US", ...options });
  page.on("pageerror", (error) => complaints.push(error.message));
  page.on("console", (message) => {
    // Chromium logs each refusal of the API's, and the steps below provoke some.
    const isComplaint = ["error", "warning"].includes(message.type());
    if (isComplaint && !message.text().startsWith("Failed to load resource")) complaints.push(message.text());
  });
  /** @type {Promise<string>[]} */
  const scripts = [];
  page.on("response", (response) => {
    if (response.request().resourceType() === "script") scripts.push(response.text().catch(() => ""));
  });
  await page.goto(url, { waitUntil: "networkidle" });
  const hasLoadedDialog = async () => (await Promise.all(scripts)).some((code) => code.includes("gp-dialog"));
  return [page, hasLoadedDialog];
}

/** @type {(page: Page, password: string) => Promise<void>} */
async function submitPassword(page, password) {
  await page.locator("input[name=password]").fill(password);
  await page.keyboard.press("Enter");
}

/** @type {(locator: Locator, property: string) => Promise<string>} */
function styleOf(locator, property) {
  return locator.evaluate((element, name) => getComputedStyle(element).getPropertyValue(name), property);
}

/** @type {(page: Page) => Promise<void>} */
async function assertAccessible(page) {
  const { violations } = await new AxeBuilder({ page }).setLegacyMode().include(".gp-root").analyze();
  assert.deepEqual(
    violations.flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html}`)),
    [],
  );
}

/** @type {(pattern: RegExp) => Promise<string>} */
async function mailedLink(pattern) {
  for (let attempt = 0; attempt < 200; attempt++) {
    const mails = await (await fetch(`${inboxUrl}/api/email`)).json();
    const bodies = mails.filter((mail) => mail.to[0].address === email).map((mail) => mail.text || mail.html);
    const link = pattern.exec(bodies.join("\n").replaceAll("&amp;", "&"));
    if (link) return link[0];
    await setTimeout(150);
  }
  throw new Error(`no mail to ${email} matches ${pattern}`);
}

/**
 * Runs in the browser. Gives the selectors that set more than a --gp- variable without naming a gp- class.
 * @type {(css: string) => string[]}
 */
function unscopedSelectors(css) {
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(css);
  return [...sheet.cssRules]
    .flatMap((rule) => (rule instanceof CSSMediaRule ? [...rule.cssRules] : rule))
    .filter(
      (rule) => rule instanceof CSSStyleRule && [...rule.style].some((name) => !name.startsWith("--gp-")),
    )
    .flatMap((rule) => rule.selectorText.split(/,(?![^(]*\))/))
    .filter((selector) => !selector.includes(".gp-"));
}

const [admin, adminHasDialog] = await open(`/projects/${tabloId}`);
await admin.locator("input[name=email]").fill(adminEmail);
await submitPassword(admin, adminPassword);
await admin.getByRole("button", { name: "Share" }).click();
await admin.getByRole("dialog", { name: "Share “Website redesign”" }).waitFor();
await admin.keyboard.type(email);
await admin.getByRole("button", { name: "Send invitation" }).click();
await admin.getByRole("listitem").filter({ hasText: email }).getByText("Sent").waitFor();
await admin.getByRole("button", { name: "More options" }).click();
await assertAccessible(admin);
await admin.getByRole("button", { name: `Cancel the invitation of ${email}` }).click();
await admin.getByRole("button", { name: "Keep it" }).click();
await admin.getByRole("button", { name: "Close" }).click();
await admin.locator("button:focus", { hasText: "Share" }).waitFor();
assert.ok(await adminHasDialog(), "the dialog's code was not recognised");

const css = await readFile("node_modules/@guestpass/react/dist/styles.css", "utf8");
assert.deepEqual(await admin.evaluate(unscopedSelectors, css), []);
assert.deepEqual(await admin.evaluate(() => document.documentElement.getAttributeNames()), ["lang"]);

const link = await mailedLink(/http\S+token=\w+/);
// A server renders English and knows no theme, which hydration must survive.
const [german] = await open(link, {
  locale: "de-DE",
  colorScheme: "dark",
  viewport: { width: 320, height: 640 },
});
await german.getByRole("heading", { name: "Wählen Sie Ihr Passwort" }).waitFor();
assert.equal(await styleOf(german.locator(".gp-card"), "background-color"), "rgb(25, 28, 42)");
await assertAccessible(german);
await german.goto("/login");
await german.getByRole("heading", { name: "Anmelden" }).waitFor();

const [client, clientHasDialog] = await open(link);
const button = client.getByRole("button", { name: "Set password" });
assert.equal(await styleOf(button, "background-color"), "rgb(67, 56, 202)");
assert.equal(await styleOf(client.locator(".gp-card"), "background-color"), "rgb(255, 255, 255)");
await client.addStyleTag({ content: ":root { --gp-primary: rgb(0, 100, 0) }" });
assert.equal(await styleOf(button, "background-color"), "rgb(0, 100, 0)");
await submitPassword(client, "short");
await client.locator("input[name=password][aria-invalid=true]").waitFor();
assert.ok(!(await clientHasDialog()), "the set-password page loaded the dialog");

await submitPassword(client, "correct horse battery");
await client.waitForURL(`**/tablo/${tabloId}`);
assert.equal(await client.locator("output").textContent(), tabloId);
await client.goto(`/projects/${tabloId}`);
await client.getByRole("heading", { name: "This part is for the team only" }).waitFor();
await assertAccessible(client);

await client.goto(link);
await client.getByRole("link", { name: "Forgot password?" }).click();
await client.getByRole("heading", { name: "Reset your password" }).waitFor();
await client.getByLabel("Email").fill(email);
await client.getByRole("button", { name: "Send reset link" }).click();
await client.goto(await mailedLink(/http[^\s"<>]+\/verify\?[^\s"<>\]]+/));
await client.getByRole("heading", { name: "Choose a new password" }).waitFor();
await submitPassword(client, "another horse battery");
await client.getByText("Your new password is saved").waitFor();

assert.deepEqual(complaints, []);
await browser.close();
console.log(
  "The client was invited, chose a password, saw one project and reset the password, with no warning",
);
