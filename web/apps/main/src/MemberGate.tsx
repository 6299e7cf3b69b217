import { AppLayout, AuthGate, PageSpinner, useServices } from "@guestpass/app-kit";
import { MembersOnly } from "@guestpass/react";
import { type ReactNode, useEffect } from "react";

/** The signed-in routes. Nothing of them shows until the API's guard has said that this is a member. */
export function MemberGate(): ReactNode {
  const { session } = useServices();
  return (
    <AuthGate>
      <MembersOnly
        loading={<PageSpinner />}
        signedOut={<PageSpinner />}
        refused={<SignOut reason="refused" />}
        expired={<SignOut reason="expired" />}
        onSignOut={() => void session.signOut()}
      >
        <AppLayout />
      </MembersOnly>
    </AuthGate>
  );
}

/** The login page then gives the reason. */
function SignOut({ reason }: { reason: "refused" | "expired" }): ReactNode {
  const { session } = useServices();
  useEffect(() => {
    void session.signOut(reason);
  }, [session, reason]);
  return <PageSpinner />;
}
