import type { Client } from "@guestpass/client";
import { fireEvent, screen, within } from "@testing-library/react";
import type { UserEvent } from "@testing-library/user-event";
import { beforeEach, expect, test } from "vitest";

import {
  createMember,
  createNestedAdminSession,
  INVITES,
  mailedText,
  nested,
  openShareDialog,
  operator,
  record,
  Scene,
  sql,
} from "../testing/index.js";

const admin = await createMember();
const END = new Date(2099, 2, 5, 23, 59, 59);

let scene: Scene;

beforeEach(async () => {
  scene = await Scene.create(admin);
});

async function openOptions(): Promise<UserEvent> {
  const user = await openShareDialog(scene);
  await screen.findByRole("heading", { name: `Share “${scene.tablo.name}”` });
  await user.paste(scene.email);
  expect(screen.getByLabelText("Role")).not.toBeVisible();
  await user.click(screen.getByRole("button", { name: "More options" }));
  return user;
}

async function openAccessForm(): Promise<{ user: UserEvent; form: HTMLElement }> {
  const user = await openShareDialog(scene);
  await screen.findByRole("heading", { name: `Share “${scene.tablo.name}”` });
  await user.click(screen.getByRole("tab", { name: "Clients" }));
  await user.click(await screen.findByRole("button", { name: `Change the access of ${scene.email}` }));
  return { user, form: screen.getByRole("form", { name: /^Change the access/ }) };
}

function setDay(day: string, container = document.body): void {
  fireEvent.change(within(container).getByLabelText("Access end date"), { target: { value: day } });
}

async function access(): Promise<Pick<Client, "role"> & { end: Date | null }> {
  const [client] = (await scene.api.listClients(scene.tablo.id)).clients;
  if (!client) throw new Error("The tablo has no client.");
  return { role: client.role, end: client.accessEndsAt ? new Date(client.accessEndsAt) : null };
}

test("a role, an end date and a message reach the client, and not the next one", async () => {
  const user = await openOptions();
  await user.selectOptions(screen.getByLabelText("Role"), "Commenter");
  setDay("2099-03-05");
  await user.type(screen.getByLabelText("Personal message"), "Hello <b>Al</b>{Enter}See you");
  await user.click(screen.getByRole("button", { name: "Send invitation" }));

  await screen.findByText(/will get an invitation/);
  expect(await access()).toEqual({ role: "commenter", end: END });
  expect(await mailedText(scene.email)).toMatch(/Hello <b>Al<\/b>\r?\n.*See you/);
  for (const label of ["Role", "Access end date", "Personal message"]) {
    expect(screen.getByLabelText(label)).toHaveValue("");
  }
});

test("inviting again without choosing a role keeps the client's", async () => {
  await scene.invite({ role: "commenter" });
  const user = await openOptions();
  await user.click(screen.getByRole("button", { name: "Send invitation" }));

  await screen.findByText(/will get an invitation/);
  expect((await access()).role).toBe("commenter");
});

test("a long message stops the invite and unfolds, uncut, and an emoji counts as one character", async () => {
  const calls = record("POST", `${INVITES}/${scene.tablo.id}`);
  const user = await openOptions();
  const message = screen.getByLabelText("Personal message");
  await user.click(message);
  await user.paste(`${"🙂".repeat(1000)}!`);
  await user.click(screen.getByRole("button", { name: "More options" }));
  await user.click(screen.getByRole("button", { name: "Send invitation" }));

  expect(message).toBeVisible();
  expect(message).toHaveFocus();
  expect(message).toHaveAccessibleDescription("Use at most 1000 characters. This has 1001.");
  expect(calls).toEqual([]);

  await user.keyboard("{Backspace}");
  await user.click(screen.getByRole("button", { name: "Send invitation" }));
  expect(await screen.findByText(/will get an invitation/)).toBeVisible();
});

test("a blocked domain is named as the reason, and the terms stay for the next try", async () => {
  const user = await openOptions();
  setDay("2099-03-05");
  await user.type(screen.getByLabelText("Email addresses"), ", al@blocked.test{Enter}");

  expect(await screen.findByRole("alert")).toHaveTextContent("al@blocked.test: Addresses at this domain");
  expect(screen.getByLabelText("Access end date")).toHaveValue("2099-03-05");
  expect((await access()).end).toEqual(END);
});

test("where there is one role, there is no picker", async () => {
  const website = {
    owner: await createNestedAdminSession(),
    tablo: { id: "website", name: "Website redesign" },
  };
  const user = await openShareDialog(website, { apiUrl: nested.api });
  await screen.findByRole("heading", { name: "Share “Website redesign”" });
  await user.click(screen.getByRole("button", { name: "More options" }));

  expect(screen.getByLabelText("Access end date")).toBeVisible();
  expect(screen.queryByLabelText("Role")).toBeNull();
});

test("changing the role leaves the end's time of day alone", async () => {
  const end = new Date("2099-03-05T09:30:00Z");
  await scene.invite({ accessEndsAt: end.toISOString() });
  const { user, form } = await openAccessForm();
  await user.selectOptions(within(form).getByLabelText("Role"), "Commenter");
  await user.click(screen.getByRole("button", { name: "Save" }));

  await screen.findByText(`The access of ${scene.email} is changed.`);
  expect(await access()).toEqual({ role: "commenter", end });
  expect(screen.getByRole("listitem")).toHaveTextContent(/Commenter.*Access ends Mar/);
});

test("an end date is refused in the past, then set, then lifted", async () => {
  await scene.clientSession();
  const { user, form } = await openAccessForm();
  setDay("2020-03-05", form);
  await user.click(screen.getByRole("button", { name: "Save" }));
  expect(screen.getByRole("alert")).toHaveTextContent("today or later");

  setDay("2099-03-05", form);
  await user.click(screen.getByRole("button", { name: "Save" }));
  await screen.findByText(/is changed/);
  expect((await access()).end).toEqual(END);

  await user.click(screen.getByRole("button", { name: /^Change the access/ }));
  await user.click(screen.getByRole("button", { name: "No end date" }));
  await user.click(screen.getByRole("button", { name: "Save" }));
  await screen.findByText(/is changed/);
  expect(await access()).toEqual({ role: "viewer", end: null });
  expect(screen.getByRole("listitem")).toHaveTextContent("Last signed in");
});

test("the history says who acted and how, and keeps an erased client's rows without them", async () => {
  await sql`update profiles set name = '<i>Ada</i>' where id = ${admin.user.id}`;
  await operator(admin.user.id).invite(scene.tablo.id, { email: scene.email });
  const { clients } = await scene.api.listClients(scene.tablo.id);
  await operator().eraseClient(clients[0]?.userId ?? "");
  const user = await openShareDialog(scene);
  await user.click(screen.getByRole("tab", { name: "History" }));

  const row = (await screen.findByText("Invited")).closest("li");
  expect(row).toHaveTextContent(/^An erased client.*by <i>Ada<\/i>.*through the back end/);
});
