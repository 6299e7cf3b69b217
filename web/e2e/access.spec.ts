// What the pages say as a client's access begins, nears its end, and ends.

import { expect } from "@playwright/test";

import { env } from "./support/env";
import { test } from "./support/fixtures";
import { mailedLink } from "./support/inbox";
import { PASSWORD, Scene, sql } from "./support/stack";
import { expectAccessible, expectHeading, signIn, submitPassword } from "./support/steps";

test.use({ timezoneId: "UTC" });

test("a client sees when their access ends, and an idle page sees that it has", async ({
  page,
  scene,
  tablo,
}) => {
  const end = page.getByText(/^Your access ends on March 4, 2099 at 5:30.PM\.$/);
  const link = await scene.invite({ accessEndsAt: "2099-03-04T17:30:00Z" });
  await page.clock.install();
  await page.goto(link);
  await expect(end).toBeVisible();
  await submitPassword(page, PASSWORD);
  await expectHeading(page, tablo.name);
  await expect(end).toBeVisible();
  await expectAccessible(page);

  await sql`update guestpass.grants set ends_at = now() where tablo_id = ${tablo.id}`;
  await page.clock.fastForward(30_000);
  await expectHeading(page, "Your access has ended");
  await expect(page.getByText("Launch")).toHaveCount(0);
  await expectAccessible(page);

  await page.goto(link);
  await expect(page.getByText("This link no longer opens anything.")).toBeVisible();
  await expect(page.getByText("You were invited by Demo Admin.")).toBeVisible();
});

test("a removed client is told so when they post, or open another thread", async ({
  page,
  scene,
  api,
  tablo,
  email,
}) => {
  await scene.onboard({ role: "commenter" });
  await page.goto(`${env.portal}/tablo/${tablo.id}`);
  await signIn(page, email, PASSWORD);
  await expectHeading(page, tablo.name);
  const reader = await page.context().newPage();
  await reader.goto(page.url());
  await expectHeading(reader, tablo.name);
  await page.getByRole("button", { name: "Comments on Build" }).click();
  await page.getByLabel("Your comment").fill("Still here?");
  await expect(page.getByText("No comments yet.")).toBeVisible();

  await api.removeClient(tablo.id, (await api.listClients(tablo.id)).clients[0]?.userId ?? "");
  await page.getByRole("button", { name: "Post" }).click();
  await reader.getByRole("button", { name: "Comments on Plan" }).click();

  // Sooner than the page would ask by itself.
  for (const tab of [page, reader])
    await expect(tab.getByRole("heading", { level: 1 })).toHaveText("Your access has ended", {
      timeout: 10_000,
    });
});

test("a link that cannot be renewed offers no renewal, and names whom to ask", async ({ page, scene }) => {
  const link = await scene.invite();
  await scene.expireInvites();
  await sql`update client_invites set renewals = 3 where tablo_id = ${scene.tablo.id}`;
  await page.goto(link);

  await expect(page.getByRole("alert")).toContainText("We can’t send you another.");
  await expect(page.getByText("You were invited by Demo Admin.")).toBeVisible();
  await expect(page.getByRole("button", { name: "Email me a new link" })).toHaveCount(0);
});

test("a second invite's link leads to its own tablo, signed in or not, and the tablo opens without the API", async ({
  page,
  admin,
  scene,
  email,
}) => {
  const second = await Scene.create(admin, "Second", email);
  const firstLink = await scene.invite();
  await second.api.invite(second.tablo.id, { email });
  const secondLink = await mailedLink(email, "setup", 2);
  await page.goto(firstLink);
  await submitPassword(page, PASSWORD);
  await expectHeading(page, scene.tablo.name);

  await page.goto(secondLink);
  await expect(page.getByText("Open what was shared")).toBeVisible();
  await expect(page.getByRole("link", { name: "Forgot password?" })).toBeVisible();
  await page.getByRole("button", { name: "Open what was shared" }).click();
  await expectHeading(page, "Second");
  await page.getByRole("button", { name: "Sign out" }).click();
  await expectHeading(page, "Client portal");

  await page.goto(secondLink);
  await expectHeading(page, "You already have access");
  await page.route(`${env.api}/**`, (route) => route.abort());
  await signIn(page, email, PASSWORD);
  await expectHeading(page, "Second");
});
