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

  useEffect(() => {
    if (session.status !== "signedOut" || session.reason === "requested") return;
    // The next person must not land on the last one's page, also after a sign-out in another tab.
    const wasWrongAccount = session.reason === "switching" || session.reason === "refused";
    redirect.remember(pathname + search, wasWrongAccount ? undefined : session.lastUserId);
  }, [session, redirect, pathname, search]);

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
