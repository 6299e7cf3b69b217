import { expect, type Page } from "@playwright/test";

import { env } from "./support/env";
import { ADMIN, test } from "./support/fixtures";
import { createMember, PASSWORD, type Session, sql } from "./support/stack";
import { expectAccessible, signIn, submitPassword } from "./support/steps";

async function openComments(page: Page, url: string, email: string, password: string): Promise<void> {
  await page.goto(url);
  await signIn(page, email, password);
  await page.getByRole("button", { name: "Comments on Build" }).click();
}

async function post(page: Page, text: string): Promise<void> {
  await page.getByLabel("Your comment").fill(text);
  await page.getByRole("button", { name: "Post" }).click();
}

test("a commenter comments on a task, and the team reads it as text, under the name they chose", async ({
  page,
  scene,
  tablo,
}) => {
  await page.goto(await scene.invite({ role: "commenter", name: "Ann Lee" }));
  await expect(page.getByLabel("Your name")).toHaveValue("Ann Lee");
  await page.getByLabel("Your name").fill("Ann ".repeat(100));
  await submitPassword(page, PASSWORD);
  await expect(page.getByLabel("Your name")).toHaveAccessibleDescription("Use at most 150 characters.");
  await page.getByLabel("Your name").fill("Ann <i>Lee-Park</i>");
  await page.keyboard.press("Enter");
  await page.getByRole("button", { name: "Comments on Build" }).click();
  await post(page, " ");
  await expect(page.getByRole("alert")).toHaveText("Write something first.");
  await post(page, "Looks <b>good</b>");

  await expect(page.getByText(/^You · /)).toBeVisible();
  await expect(page.getByLabel("Your comment")).toHaveValue("");
  await expectAccessible(page);

  await openComments(page, `${env.main}/tablo/${tablo.id}`, ADMIN.email, ADMIN.password);
  await expect(page.getByText("Looks <b>good</b>")).toBeVisible();
  await expect(page.getByText(/^Ann <i>Lee-Park<\/i> · /)).toBeVisible();
});

test("a comment is posted once through a hanging server and a lost reply, also as the 1,001st", async ({
  page,
  scene,
  tablo,
  email,
}) => {
  await scene.onboard({ role: "commenter" });
  await sql`insert into comments (task_id, body)
    select id, 'Earlier' from tasks, generate_series(1, 1000) where tablo_id = ${tablo.id} and title = 'Build'`;
  await page.clock.install();
  await openComments(page, `${env.portal}/tablo/${tablo.id}`, email, PASSWORD);
  await page.getByLabel("Your comment").fill("Only once");
  const fold = page.getByLabel("Comments on Build");
  await fold.click();
  await expect(page.getByLabel("Your comment")).toBeHidden();
  await fold.click();

  const saved = new Promise((resolve) => {
    void page.route(`${env.supabase}/rest/v1/comments`, (route) => route.fetch().then(resolve), { times: 1 });
  });
  const submit = page.getByText("Post", { exact: true });
  await submit.click();
  await saved;
  await page.clock.fastForward(20_000);
  await expect(page.getByText("We couldn’t confirm that this was saved.")).toBeVisible();
  await submit.click();

  await expect(page.getByLabel("Your comment")).toHaveValue("");
  await expect(page.getByText("Only once")).toHaveCount(1);
  await expect(page.getByText("Earlier")).toHaveCount(1000);
});

test("a client reads the name of a comment's author, and no more of any profile", async ({
  page,
  scene,
  tablo,
  email,
}) => {
  const [author] = await Promise.all([createMember("Zoë <i>Park</i>"), createMember("A stranger")]);
  await sql`insert into comments (task_id, author_id, body)
    select id, ${author.user.id}, 'Ready for review' from tasks where tablo_id = ${tablo.id} and title = 'Build'`;
  const client = await scene.clientSession();

  for (const [app, login] of [
    [env.portal, { email, password: PASSWORD }],
    [env.main, ADMIN],
  ] as const) {
    await openComments(page, `${app}/tablo/${tablo.id}`, login.email, login.password);
    await expect(page.getByText(/^Zoë <i>Park<\/i> · /)).toBeVisible();
  }

  const read = (query: string, { access_token }: Session): Promise<Response> =>
    fetch(`${env.supabase}/rest/v1/profiles?${query}`, {
      headers: { apikey: env.publishableKey, authorization: `Bearer ${access_token}` },
    });
  const names: unknown = await (await read("select=name&order=name", client)).json();
  expect(names).toEqual([{ name: "Zoë <i>Park</i>" }, { name: null }]);
  for (const reader of [client, scene.owner]) expect((await read("select=email", reader)).status).toBe(403);
});

test("made a viewer, they are refused in an open page, and then get no form", async ({
  page,
  scene,
  api,
  tablo,
  email,
}) => {
  await scene.onboard({ role: "commenter" });
  await openComments(page, `${env.portal}/tablo/${tablo.id}`, email, PASSWORD);
  await expect(page.getByLabel("Your comment")).toBeVisible();
  const { clients } = await api.listClients(tablo.id);
  await api.changeClient(tablo.id, clients[0]?.userId ?? "", { role: "viewer" });

  await post(page, "One more thing");
  await expect(page.getByRole("alert")).toHaveText("Your role lets you read comments, not write them.");
  await expect(page.getByLabel("Your comment")).toHaveValue("One more thing");

  await page.reload();
  await page.getByRole("button", { name: "Comments on Build" }).click();
  await expect(page.getByText("No comments yet.")).toBeVisible();
  await expect(page.getByText("Your role lets you read comments")).toBeVisible();
  await expect(page.getByLabel("Your comment")).toHaveCount(0);
});
