import { type ReactNode, useEffect } from "react";

import { useServices } from "../services";
import { PageSpinner } from "../ui/Spinner";
import type { SignOutReason } from "./SessionStore";

/** The login page then gives the reason. */
export function SignOut({ reason }: { reason: SignOutReason }): ReactNode {
  const { session } = useServices();
  useEffect(() => {
    void session.signOut(reason);
  }, [session, reason]);
  return <PageSpinner />;
}
