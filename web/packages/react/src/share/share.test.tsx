import { screen, waitFor, within } from "@testing-library/react";
import type { UserEvent } from "@testing-library/user-event";
import { beforeEach, expect, test, vi } from "vitest";

import { ShareDialog } from "../index.js";
import {
  addSecondFactor,
  createMember,
  INVITES,
  mailedLink,
  newAddress,
  openShareDialog,
  record,
  renderInHost,
  Scene,
} from "../testing/index.js";

const admin = await createMember();

let scene: Scene;
/** The tablo's routes in the API. */
let route: string;

beforeEach(async () => {
  scene = await Scene.create(admin);
  route = `${INVITES}/${scene.tablo.id}`;
});

function openDialog(): Promise<UserEvent> {
  return openShareDialog(scene);
}

/** The address of someone who set a password for another tablo. */
async function knownClient(): Promise<string> {
  const other = await Scene.create(admin);
  await other.onboard();
  return other.email;
}

test.each([
  ["setup", () => Promise.resolve(scene.email), "will get an invitation by email."],
  ["notification", knownClient, "already has an account and will get an access notification."],
])("inviteMode %s has its own success text", async (_, address, text) => {
  const email = await address();
  const calls = record("POST", route);
  const user = await openDialog();
  await user.selectOptions(screen.getByLabelText("Write in"), "de");
  await user.type(screen.getByLabelText("Email addresses"), `${email}{Enter}`);

  expect(await screen.findByText(`${email} ${text}`)).toBeVisible();
  expect(calls.map((call) => call.body)).toEqual([{ email, locale: "de" }]);
  expect(screen.getByLabelText("Email addresses")).toHaveValue("");
});

test("a refused address stays in the box, with the reason", async () => {
  const { email } = admin.user;
  const user = await openDialog();
  await user.paste(email);
  await user.keyboard("{Enter}");

  expect(await screen.findByRole("alert")).toHaveTextContent("belongs to a member");
  expect(screen.getByLabelText("Email addresses")).toHaveValue(email);
});

test("a pasted list is sent in one request, and only its failures stay", async () => {
  const [al, bo, known] = [newAddress("al"), newAddress("bo"), await knownClient()];
  const calls = record("POST", `${route}/bulk`);
  const user = await openDialog();
  await user.paste(`"Ames, Al" <${al}>; ${bo}\n${known}, oops`);
  await user.click(screen.getByRole("button", { name: "Send 3 invitations" }));

  expect(await screen.findByRole("alert")).toHaveTextContent("oops: This is not a valid email address.");
  expect(screen.getByText(/^2 people will get an invitation/)).toBeVisible();
  expect(screen.getByText(new RegExp(`^${known} already has an account`))).toBeVisible();
  expect(calls.map((call) => call.body)).toEqual([{ emails: [al, bo, known], names: { [al]: "Ames, Al" } }]);
  expect(screen.getByLabelText("Email addresses")).toHaveValue("oops");
  expect(await mailedLink(known, "notification")).toContain(scene.tablo.id);
});

test("more than 500 addresses are refused before anything is sent", async () => {
  const calls = record("POST", `${route}/bulk`);
  const user = await openDialog();
  await user.paste(Array.from({ length: 501 }, (_, n) => `c${n}@x.test`).join("\n"));
  await user.keyboard("{Enter}");

  expect(await screen.findByRole("alert")).toHaveTextContent("at most 500");
  expect(calls).toEqual([]);
});

test("an admin who owes a second factor is told so by the list and the form, and keeps the session", async () => {
  const own = await Scene.create(await createMember());
  await addSecondFactor(own.owner.user.id);
  const user = await openShareDialog(own);
  expect(await screen.findByRole("alert")).toHaveTextContent("needs a second factor");
  await user.type(screen.getByLabelText("Email addresses"), `${own.email}{Enter}`);

  await waitFor(() => expect(screen.getAllByText(/needs a second factor/)).toHaveLength(2));
  expect(localStorage).toHaveLength(1);
});

test("a CSV shows who will be invited and what is mistyped, and sends only the former", async () => {
  const [al, bo] = [newAddress("al"), newAddress("bo")];
  const calls = record("POST", `${route}/bulk`);
  const user = await openDialog();
  await user.paste(`"email","name"\n"${al}","Al"\n"cy.x.test","Cy"\n"${bo}","Bell, Bo"`);

  const listed = (name: string): (string | null)[] =>
    within(screen.getByRole("list", { name }))
      .getAllByRole("listitem")
      .map((item) => item.textContent);
  expect(listed("2 people will be invited")).toEqual([`Al <${al}>`, `Bell, Bo <${bo}>`]);
  expect(listed("1 entry looks mistyped")).toEqual(["cy.x.test"]);
  expect(calls).toEqual([]);

  await user.keyboard("{Enter}");

  await screen.findByText(/^2 people will get an invitation/);
  expect(calls.map((call) => call.body)).toEqual([
    { emails: [al, bo], names: { [al]: "Al", [bo]: "Bell, Bo" } },
  ]);
});

test("a manager's column is shown as left out, and is not invited", async () => {
  const [al, bo, manager] = [newAddress("al"), newAddress("bo"), newAddress("manager")];
  const calls = record("POST", `${route}/bulk`);
  const user = await openDialog();
  await user.paste(`Email,Account Manager Email\n${al},${manager}\n${bo},${manager}`);

  expect(screen.getByRole("checkbox", { name: `Email, such as ${al}` })).toBeChecked();
  expect(
    screen.getByRole("checkbox", { name: `Account Manager Email, such as ${manager}` }),
  ).not.toBeChecked();
  await user.keyboard("{Enter}");

  await screen.findByText(/^2 people will get an invitation/);
  expect(calls.map((call) => call.body)).toEqual([{ emails: [al, bo] }]);
});

test("an unclear file sends nothing, not even what was typed, until its column is chosen", async () => {
  const [al, bo, manager] = [newAddress("al"), newAddress("bo"), newAddress("manager")];
  const [single, bulk] = [record("POST", route), record("POST", `${route}/bulk`)];
  const user = await openDialog();
  await user.paste(al);
  const picker = document.querySelector<HTMLElement>("input[type=file]") ?? document.body;
  await user.upload(
    picker,
    ["wrong.csv", "guests.csv"].map(
      (name) => new File([`Bo\t${name}@x.test\t${bo}\nCy\t${manager}\t`], name),
    ),
  );
  await user.click(await screen.findByRole("button", { name: "Remove “wrong.csv”" }));
  await user.click(screen.getByRole("button", { name: "Send invitation" }));

  expect(screen.getByRole("alert")).toHaveTextContent("Choose a column before sending.");
  const question = within(screen.getByRole("group", { name: /^It is unclear which column/ }));
  expect(question.getByRole("checkbox", { name: /^Column 2/ })).toHaveFocus();
  expect([...single, ...bulk]).toEqual([]);

  await user.click(question.getByRole("checkbox", { name: `Column 3, such as ${bo}` }));
  await user.click(screen.getByRole("button", { name: "Send 2 invitations" }));

  await screen.findByText(/^2 people will get an invitation/);
  expect(bulk.map((call) => call.body)).toEqual([{ emails: [al, bo] }]);
  expect(screen.queryByRole("checkbox")).toBeNull();
});

test("the arrow keys go round the tabs, and Home and End to either end", async () => {
  const user = await openDialog();
  const tabs = screen.getAllByRole("tab");
  await user.click(screen.getByRole("tab", { name: "Clients" }));

  const steps = [
    ["ArrowRight", 2],
    ["ArrowRight", 0],
    ["ArrowLeft", 2],
    ["Home", 0],
    ["End", 2],
  ] as const;
  for (const [key, index] of steps) {
    await user.keyboard(`{${key}}`);
    expect(tabs[index]).toHaveFocus();
    expect(screen.getByRole("tab", { selected: true })).toBe(tabs[index]);
  }
  await user.tab();
  expect(screen.getByRole("tabpanel", { name: "History" })).toHaveFocus();
});

test("a preview is offered only where the host has a page for it", async () => {
  const { user } = renderInHost(
    <>
      <ShareDialog tabloId={scene.tablo.id} trigger={<button>Plain</button>} />
      <ShareDialog tabloId={scene.tablo.id} previewHref="/preview" />
    </>,
    { signedInAs: admin },
  );
  await user.click(screen.getByRole("button", { name: "Plain" }));
  expect(within(await screen.findByRole("dialog")).queryByRole("link")).toBeNull();
  await user.keyboard("{Escape}");
  await user.click(screen.getByRole("button", { name: "Share" }));

  expect(await screen.findByRole("link", { name: "View as client" })).toHaveAttribute("href", "/preview");
});

test("closing the dialog loses nothing that was typed", async () => {
  const user = await openDialog();
  await user.keyboard("ann@x.te{Escape}");
  expect(screen.queryByRole("dialog")).toBeNull();

  await user.click(screen.getByRole("button", { name: "Share" }));

  expect(await screen.findByLabelText("Email addresses")).toHaveValue("ann@x.te");
});

test("a host's own trigger opens it, and the host's form and row hear nothing from inside", async () => {
  const [onTrigger, onHostEvent] = [vi.fn(), vi.fn()];
  const trigger = (
    <button type="button" onClick={onTrigger}>
      Guests
    </button>
  );
  const { user } = renderInHost(
    <form onSubmit={onHostEvent} onClick={onHostEvent}>
      <ShareDialog tabloId={scene.tablo.id} trigger={trigger} />
    </form>,
    { signedInAs: admin },
  );
  await user.click(screen.getByRole("button", { name: "Guests" }));
  onHostEvent.mockClear();
  await user.type(await screen.findByLabelText("Email addresses"), `${scene.email}{Enter}`);

  await screen.findByText(/will get an invitation/);
  expect(onTrigger).toHaveBeenCalledOnce();
  expect(onHostEvent).not.toHaveBeenCalled();
});
