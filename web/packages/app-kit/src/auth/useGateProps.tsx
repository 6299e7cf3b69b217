import type { MembersOnlyProps } from "@guestpass/react";

import { useServices } from "../services";
import { PageSpinner } from "../ui/Spinner";
import { SignOut } from "./SignOut";

/** For a `MembersOnly` or a `ClientsOnly` inside `AuthGate`, which sends whoever is signed out to the login page. */
export function useGateProps(): MembersOnlyProps {
  const { session } = useServices();
  return {
    loading: <PageSpinner />,
    signedOut: <PageSpinner />,
    expired: <SignOut reason="expired" />,
    onSignOut: () => void session.signOut(),
    onSwitchAccount: () => void session.signOut("switching"),
  };
}
