import { type ReactNode, useEffect } from "react";
import { Navigate, useLocation } from "react-router";

import { useServices } from "../services";
import { PageSpinner } from "../ui/Spinner";
import { UserContext, useSession } from "./useSession";

/** Shows its children to a signed-in user, and sends anyone else through `/login` and back. */
export function AuthGate({ children }: { children: ReactNode }): ReactNode {
  const { redirect } = useServices();
  const session = useSession();
  const { pathname, search } = useLocation();

  // After a sign-out the next person to sign in should not land on the last one's page.
  const shouldResume = session.status === "signedOut" && (!session.reason || session.reason === "expired");
  useEffect(() => {
    if (shouldResume) redirect.remember(pathname + search);
  }, [shouldResume, redirect, pathname, search]);

  switch (session.status) {
    case "loading":
      return <PageSpinner />;
    case "signedOut":
      return <Navigate to="/login" replace />;
    case "signedIn":
      return (
        <UserContext key={session.user.id} value={session.user}>
          {children}
        </UserContext>
      );
  }
}
