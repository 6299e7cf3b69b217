import { cleanup, screen } from "@testing-library/react";
import type { UserEvent } from "@testing-library/user-event";
import { beforeEach, expect, test, vi } from "vitest";

import { NewPassword, ResetPassword, SetPassword, SignIn } from "../index.js";
import {
  AUTH,
  breakRequests,
  createMember,
  createSession,
  createSupabase,
  env,
  faults,
  mailedLink,
  nested,
  PASSWORD,
  record,
  renderInHost,
  requestRecovery,
  requireCaptcha,
  Scene,
  sql,
  tokenOf,
} from "../testing/index.js";

const owner = await createMember();

let scene: Scene;

beforeEach(async () => {
  scene = await Scene.create(owner);
});

async function submit(user: UserEvent, label: "Email" | "Password", text: string): Promise<void> {
  await user.clear(await screen.findByLabelText(label));
  await user.paste(text);
  await user.keyboard("{Enter}");
}

/** Opens a link of Auth's, and returns the query and fragment with which it comes back. */
async function follow(link: string): Promise<string> {
  const { search, hash } = new URL((await fetch(link, { redirect: "manual" })).headers.get("location") ?? "");
  return search + hash;
}

test.each(["/welcome?from=mail&token=", "/welcome#token=", "/app/#/welcome?token="])(
  "the token is found in %s",
  async (start) => {
    const onDone = vi.fn();
    const { user, auth } = renderInHost(<SetPassword onDone={onDone} />, {
      at: start + tokenOf(await scene.invite()),
    });
    await submit(user, "Password", PASSWORD);

    await screen.findByText(`You are signed in, and can open “${scene.tablo.name}”.`);
    expect(onDone.mock.calls).toEqual([[{ tabloId: scene.tablo.id }]]);
    expect((await auth.getSession()).data.session?.user.email).toBe(scene.email);
  },
);

test("a link whose access ends while its page is open says so when it is asked for another", async () => {
  const token = tokenOf(await scene.invite({ accessEndsAt: "2099-01-01T00:00:00Z" }));
  await scene.expireInvites();
  const { user } = renderInHost(<SetPassword token={token} />);
  const renew = await screen.findByRole("button", { name: "Email me a new link" });
  await sql`update guestpass.grants set ends_at = now() where tablo_id = ${scene.tablo.id}`;
  await user.click(renew);

  expect(await screen.findByRole("heading", { name: "Your access has ended" })).toBeVisible();
});

test("with CAPTCHA on, setup, sign-in and reset each send a fresh token", async () => {
  const token = tokenOf(await scene.invite());
  const spent = requireCaptcha();
  const getCaptchaToken = (): Promise<string> => Promise.resolve(`solved-${spent.length}`);

  await submit(renderInHost(<SetPassword token={token} />, { getCaptchaToken }).user, "Password", PASSWORD);
  await screen.findByText(/^You are signed in/);
  cleanup();

  const onDone = vi.fn();
  const { user } = renderInHost(<SignIn onDone={onDone} />, { getCaptchaToken });
  await submit(user, "Email", scene.email);
  await submit(user, "Password", PASSWORD);
  await expect.poll(() => onDone.mock.calls, { timeout: 30_000 }).toHaveLength(1);
  cleanup();

  await submit(renderInHost(<ResetPassword />, { getCaptchaToken }).user, "Email", scene.email);
  await screen.findByText(/a reset link is on its way/);
  expect(spent).toEqual(["solved-0", "solved-1", "solved-2"]);
});

test("with CAPTCHA on and no way to solve it, the client hears that the password is set", async () => {
  const token = tokenOf(await scene.invite());
  requireCaptcha();
  const [onDone, onSignInNeeded] = [vi.fn(), vi.fn()];
  const page = <SetPassword token={token} onDone={onDone} onSignInNeeded={onSignInNeeded} />;
  await submit(renderInHost(page, { paths: { signIn: "/enter" } }).user, "Password", PASSWORD);

  await screen.findByRole("heading", { name: "Your password is set" });
  expect(screen.getByRole("link", { name: "Sign in" })).toHaveAttribute("href", "/enter");
  expect([onDone.mock.calls, onSignInNeeded.mock.calls]).toEqual([[], [[{ tabloId: scene.tablo.id }]]]);
});

test.each([
  ["fails", () => Promise.reject(new Error("closed"))],
  ["gives nothing", () => undefined],
])("a CAPTCHA widget that %s is not blamed on the password", async (_, getCaptchaToken) => {
  requireCaptcha();
  const { user } = renderInHost(<SignIn />, { getCaptchaToken });
  await submit(user, "Email", scene.email);
  await submit(user, "Password", PASSWORD);

  expect(await screen.findByRole("alert")).toHaveTextContent("not a robot");
});

test.each([
  ["supabase-js takes the link", true, ""],
  ["supabase-js leaves the link", false, ""],
  ["the link follows a hash router's path", true, "#/reset"],
])("a recovery ends with a new password when %s", async (_, detectSessionInUrl, route) => {
  await scene.onboard();
  history.replaceState(null, "", `/reset${route}${await follow(await requestRecovery(scene.email))}`);
  const onDone = vi.fn();
  const supabase = createSupabase(undefined, { detectSessionInUrl });
  const { user } = renderInHost(<ResetPassword onDone={onDone} />, { supabase });
  await submit(user, "Password", "another horse");

  await screen.findByText(/^Your new password is saved/);
  expect(onDone).toHaveBeenCalledOnce();
  expect(location.hash).toBe(route);
  expect((await createSession(scene.email, "another horse")).user.email).toBe(scene.email);
});

/** Asks for a recovery as a PKCE client does. Supabase Lite mails no code, so the flow's row is written here. */
async function requestCode(asking: ReturnType<typeof createSupabase>): Promise<string> {
  await scene.onboard();
  const calls = record("POST", `${AUTH}/recover`);
  await asking.auth.resetPasswordForEmail(scene.email);
  const { code_challenge } = calls[0]?.body as { code_challenge: string };
  const code = crypto.randomUUID();
  await sql`insert into auth.flow_state (id, user_id, auth_code, code_challenge, code_challenge_method, provider_type,
      authentication_method, provider_access_token, provider_refresh_token, created_at, updated_at)
    select gen_random_uuid(), id, ${code}, ${code_challenge}, 's256', 'recovery', 'recovery', '', '', now(), now()
    from auth.users where email = ${scene.email}`;
  return code;
}

test.each([true, false])("a PKCE code opens with detectSessionInUrl %s", async (detectSessionInUrl) => {
  const options = { flowType: "pkce", storageKey: crypto.randomUUID(), detectSessionInUrl } as const;
  history.replaceState(null, "", `/reset?code=${await requestCode(createSupabase(undefined, options))}`);
  // The page that the link loads has a new client on the same storage, of which supabase-js warns.
  vi.spyOn(console, "warn").mockReturnValue();
  renderInHost(<ResetPassword />, { supabase: createSupabase(undefined, options) });

  await screen.findByRole("heading", { name: "Choose a new password" });
  expect(screen.getByLabelText("Email")).toHaveValue(scene.email);
  expect(location.search).toBe("");
});

test("a PKCE code is dead in another browser, whoever is signed in there", async () => {
  const at = `/reset?code=${await requestCode(createSupabase(undefined, { flowType: "pkce" }))}`;
  renderInHost(<ResetPassword />, { at, supabase: createSupabase(owner, { flowType: "pkce" }) });

  expect(await screen.findByRole("alert")).toHaveTextContent("Ask for a new one");
});

test("someone who is merely signed in is asked for an address, and the link leads back to the page", async () => {
  const calls = record("POST", `${AUTH}/recover`);
  const { user } = renderInHost(<ResetPassword />, { at: "/app/?from=menu#/forgot", signedInAs: owner });
  await submit(user, "Email", scene.email);

  await screen.findByText(/a reset link is on its way/);
  expect(calls[0]?.url.searchParams.get("redirect_to")).toBe(`${location.origin}/app/#/forgot`);
});

async function openRecovery(): Promise<UserEvent> {
  await scene.onboard();
  return renderInHost(<NewPassword />, { at: `/new${await follow(await requestRecovery(scene.email))}` })
    .user;
}

test("a new password is held to the API's minimum before Auth is asked", async () => {
  const calls = record("PUT", `${AUTH}/user`);
  const user = await openRecovery();
  expect(await screen.findByLabelText("Password")).toHaveAccessibleDescription("At least 10 characters.");
  await submit(user, "Password", "nine long");

  expect(screen.getByRole("alert")).toHaveTextContent("too short. At least 10 characters.");
  expect(calls).toEqual([]);
});

test("without the API, the minimum is the one that Auth names", async () => {
  breakRequests("GET", `${env.api}/api/v1/password-policy`, faults.noConnection);
  breakRequests("POST", `${env.api}/api/v1/password-policy/check`, faults.noConnection);
  const user = await openRecovery();
  expect(await screen.findByLabelText("Password")).not.toHaveAccessibleDescription();
  await submit(user, "Password", "abc");

  expect(await screen.findByRole("alert")).toHaveTextContent("too short. At least 6 characters.");
});

test("without a locale of the host's, the invite's language holds from its link to the next sign-in", async () => {
  await scene.api.invite(scene.tablo.id, { email: scene.email, locale: "pt" });
  const token = tokenOf(await mailedLink(scene.email, "setup"));
  renderInHost(<SetPassword token={token} />, { locale: "fr" });
  await screen.findByRole("heading", { name: "Choisissez votre mot de passe" });
  cleanup();
  localStorage.clear();

  renderInHost(<SetPassword token={token} />);
  await screen.findByRole("heading", { name: "Escolha sua senha" });
  cleanup();

  renderInHost(<SignIn />);
  expect(screen.getByRole("region", { name: "Entrar" })).toHaveAttribute("lang", "pt");
});

test("the built-in card bears the app's name", async () => {
  renderInHost(<SignIn />, { apiUrl: nested.api });

  expect(await screen.findByText("Acme & Co")).toBeVisible();
});
