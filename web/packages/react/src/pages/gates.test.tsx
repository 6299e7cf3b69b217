import { setTimeout } from "node:timers/promises";

import { QueryClient, QueryClientProvider, useQueryClient } from "@tanstack/react-query";
import { act, render, screen } from "@testing-library/react";
import type { ReactNode } from "react";
import { expect, test } from "vitest";

import { ClientsOnly, Guestpass, MembersOnly } from "../index.js";
import {
  addSecondFactor,
  ban,
  breakRequests,
  createMember,
  createSession,
  createSupabase,
  env,
  faults,
  newToken,
  PASSWORD,
  record,
  renderInHost,
  Scene,
  sql,
} from "../testing/index.js";

const ME = `${env.api}/api/v1/me`;
const member = await createMember();
const scene = await Scene.create(member);
const client = await scene.clientSession();

test.each([
  ["MembersOnly", "member", MembersOnly, member, "Inside"],
  ["MembersOnly", "client", MembersOnly, client, "This part is for the team only"],
  ["ClientsOnly", "client", ClientsOnly, client, "Inside"],
  ["ClientsOnly", "member", ClientsOnly, member, "This part is for clients only"],
])("%s answers a %s", async (_, __, Gate, signedInAs, heading) => {
  renderInHost(
    <Gate>
      <h1>Inside</h1>
    </Gate>,
    { signedInAs },
  );

  expect(await screen.findByRole("heading")).toHaveTextContent(heading);
});

test("the wrong account signs out, and the right one signs in, without leaving the page", async () => {
  const { user } = renderInHost(<ClientsOnly>Inside</ClientsOnly>, {
    signedInAs: await createSession(member.user.email),
  });
  await user.click(await screen.findByRole("button", { name: "Sign out" }));
  await user.type(await screen.findByLabelText("Email"), scene.email);
  await user.type(screen.getByLabelText("Password"), `${PASSWORD}{Enter}`);

  expect(await screen.findByText("Inside")).toBeVisible();
});

test("a session that the API no longer accepts is asked to sign in again", async () => {
  const banned = await createMember();
  await ban(banned.user.email);
  renderInHost(<MembersOnly>Inside</MembersOnly>, { signedInAs: banned });

  expect(await screen.findByText("Your session has ended. Sign in again.")).toBeVisible();
  expect(screen.getByLabelText("Password")).toBeVisible();
});

test("the host's form for a second factor shows until a new token passes", async () => {
  const enrolled = await createMember();
  await addSecondFactor(enrolled.user.id);
  const { auth } = renderInHost(<MembersOnly secondFactor="Your code">Inside</MembersOnly>, {
    signedInAs: enrolled,
  });
  await screen.findByText("Your code");

  // Supabase Lite cannot verify a factor, so the new token passes because the factor is gone.
  await sql`delete from auth.mfa_factors where user_id = ${enrolled.user.id}`;
  await newToken(auth);

  expect(await screen.findByText("Inside")).toBeVisible();
});

test("an outage at a later check takes the page from nobody", async () => {
  const { auth } = renderInHost(<MembersOnly>Inside</MembersOnly>, { signedInAs: await createMember() });
  await screen.findByText("Inside");
  breakRequests("GET", ME, faults.proxy503);
  const checks = record("GET", ME);

  await newToken(auth);
  await expect.poll(() => checks.length, { timeout: 30_000 }).toBe(2);
  await act(() => setTimeout(100));

  expect(screen.getByText("Inside")).toBeVisible();
});

test("the host's components still get the host's query client", async () => {
  const own = new QueryClient();
  const Probe = (): ReactNode => (useQueryClient() === own ? "own" : "another");
  render(
    <QueryClientProvider client={own}>
      <Guestpass apiUrl={env.api} supabase={createSupabase(member)}>
        <MembersOnly>
          <Probe />
        </MembersOnly>
      </Guestpass>
    </QueryClientProvider>,
  );

  expect(await screen.findByText(/^(own|another)$/)).toHaveTextContent("own");
});
