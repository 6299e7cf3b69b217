import type { Setup } from "../context.js";
import { signIn, signOut } from "./authCalls.js";
import { explained, linkProblem } from "./linkProblem.js";

/** Sets the password, then signs the client in. `passwordSet` means that only the first step worked. */
export async function setFirstPassword(
  setup: Setup,
  { token, email, password, name }: { token: string; email: string; password: string; name?: string },
): Promise<"signedIn" | "passwordSet"> {
  const trySignIn = (): Promise<boolean> =>
    signIn(setup, email, password).then(
      () => true,
      () => false,
    );

  try {
    await explained(setup.api, token, setup.api.completeSetup(token, { password, name }));
  } catch (error) {
    // An earlier attempt whose reply was lost may have set this very password.
    if (linkProblem(error) === "used" && (await trySignIn())) return "signedIn";
    throw error;
  }
  if (await trySignIn()) return "signedIn";
  // Someone else's session would make a sign-in page skip its form.
  await signOut(setup.auth).catch(() => undefined);
  return "passwordSet";
}
