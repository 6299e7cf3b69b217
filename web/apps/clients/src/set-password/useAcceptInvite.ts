import { tabloPath, useServices } from "@guestpass/app-kit";
import type { SetupDetails } from "@guestpass/client";
import { useMutation, type UseMutationResult } from "@tanstack/react-query";

import { linkProblem } from "./linkProblem";

/** Sets the password, then signs the client in. `passwordSet` means that only the first step worked. */
export function useAcceptInvite(
  token: string,
  { email, tabloId }: SetupDetails,
): UseMutationResult<"signedIn" | "passwordSet", Error, string> {
  const { guestpass, supabase, session, redirect } = useServices();

  async function signIn(password: string): Promise<boolean> {
    const { error } = await supabase.auth.signInWithPassword({ email, password });
    if (!error) redirect.forget();
    return !error;
  }

  return useMutation({
    mutationFn: async (password) => {
      try {
        await guestpass.completeSetup(token, { password });
      } catch (error) {
        // An earlier attempt whose reply was lost may have set this very password.
        if (linkProblem(error) === "used" && (await signIn(password))) return "signedIn";
        throw error;
      }
      if (await signIn(password)) return "signedIn";
      // Someone else's session would make `/login` skip its form.
      await session.signOut();
      redirect.remember(tabloPath(tabloId));
      return "passwordSet";
    },
  });
}
