import { act, screen } from "@testing-library/react";
import type { UserEvent } from "@testing-library/user-event";
import { beforeEach, expect, test, vi } from "vitest";

import { ClientsOnly, MembersOnly, SetPassword } from "../index.js";
import {
  addSecondFactor,
  apiAs,
  breakRequests,
  createMember,
  faults,
  INVITES,
  newToken,
  PASSWORD,
  record,
  renderInHost,
  Scene,
  type Session,
  sql,
  tokenOf,
} from "../testing/index.js";

const owner = await createMember("Olga <b>Owner</b>");

let member: Session;
let scene: Scene;
let token: string;

beforeEach(async () => {
  member = await createMember();
  scene = await Scene.create(owner, undefined, member.user.email);
  token = tokenOf(await scene.invite());
});

async function accept(user: UserEvent): Promise<void> {
  await user.click(await screen.findByRole("button", { name: "Accept and continue" }));
}

async function isGuest(): Promise<boolean> {
  return (await apiAs(member).getMember()).isGuest ?? false;
}

test("a member signs in, reads who invited them to what, and has access only once they accept", async () => {
  const onDone = vi.fn();
  const passwords = record("POST", `${INVITES}/setup/${token}`);
  const { user } = renderInHost(<SetPassword token={token} onDone={onDone} />);
  expect(await screen.findByLabelText("Email")).toHaveValue(scene.email);
  await user.type(screen.getByLabelText("Password"), `${PASSWORD}{Enter}`);

  await screen.findByRole("heading", { name: "Accept the invitation" });
  expect(screen.getByText(`Olga <b>Owner</b> invited you to “${scene.tablo.name}”.`)).toBeVisible();
  expect([await isGuest(), onDone.mock.calls]).toEqual([false, []]);
  await accept(user);

  await screen.findByRole("heading", { name: "Invitation accepted" });
  expect([await isGuest(), onDone.mock.calls]).toEqual([true, [[{ tabloId: scene.tablo.id }]]]);
  expect(passwords).toEqual([]);
});

test("someone signed in as another person is told so, and can sign out", async () => {
  const other = await createMember();
  const { user } = renderInHost(<SetPassword token={token} signedOut="Our own form" />, {
    signedInAs: other,
  });

  expect(await screen.findByText(/^It was sent to/)).toHaveTextContent(
    `${scene.email}, and you’re signed in as ${other.user.email}.`,
  );
  await user.click(screen.getByRole("button", { name: "Sign out" }));

  expect(await screen.findByText("Our own form")).toBeVisible();
});

test("so is another account that the browser takes for the invited one", async () => {
  const other = await createMember();
  const signedInAs = { ...other, user: { ...other.user, email: scene.email } };
  await accept(renderInHost(<SetPassword token={token} />, { signedInAs }).user);

  await screen.findByRole("heading", { name: "This invitation is for another account" });
  expect(await isGuest()).toBe(false);
});

test("after a lost reply, the second attempt finishes", async () => {
  const onDone = vi.fn();
  const mend = breakRequests("POST", `${INVITES}/setup/${token}/accept`, faults.lostReply);
  const { user } = renderInHost(<SetPassword token={token} onDone={onDone} />, { signedInAs: member });
  await accept(user);
  expect(await screen.findByRole("alert")).toHaveTextContent("We couldn’t reach the server");
  mend();
  await accept(user);

  await screen.findByRole("heading", { name: "Invitation accepted" });
  expect(onDone).toHaveBeenCalledOnce();
});

test("an invite that is cancelled while the page is open says so", async () => {
  const { user } = renderInHost(<SetPassword token={token} />, { signedInAs: member });
  await screen.findByRole("heading", { name: "Accept the invitation" });
  await scene.cancelInvites();
  await accept(user);

  await screen.findByRole("heading", { name: "This invitation was cancelled" });
  expect(await isGuest()).toBe(false);
});

test("a session that the API refuses is asked to sign in again", async () => {
  const signedInAs = { ...member, access_token: `${member.access_token.slice(0, -8)}AAAAAAAA` };
  const { user } = renderInHost(<SetPassword token={token} />, { signedInAs });
  await accept(user);
  await screen.findByText("Your session has ended. Sign in again.");
  await user.type(screen.getByLabelText("Password"), `${PASSWORD}{Enter}`);
  await accept(user);

  expect(await screen.findByRole("heading", { name: "Invitation accepted" })).toBeVisible();
});

test("the host's form for a second factor shows until there is a new token", async () => {
  await addSecondFactor(member.user.id);
  const page = <SetPassword token={token} secondFactor="Your code" />;
  const { user, auth } = renderInHost(page, { signedInAs: member });
  await accept(user);
  await screen.findByText("Your code");

  await sql`delete from auth.mfa_factors where user_id = ${member.user.id}`;
  await newToken(auth);
  await accept(user);

  expect(await screen.findByRole("heading", { name: "Invitation accepted" })).toBeVisible();
});

test("ClientsOnly admits a member from accepting until removal, and MembersOnly all along", async () => {
  const { user, auth } = renderInHost(
    <>
      <SetPassword token={token} />
      <ClientsOnly refused={<p>No portal</p>}>
        <p>Portal</p>
      </ClientsOnly>
      <MembersOnly>
        <p>Workspace</p>
      </MembersOnly>
    </>,
    { signedInAs: member },
  );
  await screen.findByText("No portal");
  await accept(user);
  await screen.findByText("Portal");
  expect(screen.getByText("Workspace")).toBeVisible();

  await act(() => scene.api.removeClient(scene.tablo.id, member.user.id));
  await newToken(auth);

  await screen.findByText("No portal");
  expect(screen.getByText("Workspace")).toBeVisible();
});

test.each([
  ["its form", "Your code", "Your code"],
  ["none", undefined, "If you were invited as a guest, verify your second factor first."],
])("ClientsOnly, with %s for a second factor, stays shut to a guest who owes one", async (_, form, text) => {
  await apiAs(member).acceptInvite(token);
  await addSecondFactor(member.user.id);
  renderInHost(<ClientsOnly secondFactor={form}>Portal</ClientsOnly>, { signedInAs: member });

  expect(await screen.findByText(text)).toBeVisible();
});
