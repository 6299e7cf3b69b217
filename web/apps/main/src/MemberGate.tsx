import {
  AppLayout,
  AuthGate,
  AuthPage,
  Button,
  PageSpinner,
  UnreachablePage,
  useServices,
} from "@guestpass/app-kit";
import { useMember } from "@guestpass/client/react";
import { type ReactNode, useEffect } from "react";
import { useTranslation } from "react-i18next";

/** The signed-in routes. Nothing of them shows until the API's guard has said that this is a member. */
export function MemberGate(): ReactNode {
  return (
    <AuthGate>
      <MembersOnly />
    </AuthGate>
  );
}

function MembersOnly(): ReactNode {
  const { t } = useTranslation(["kit", "main"]);
  const { session } = useServices();
  const member = useMember();

  const isClient = member.error?.code === "client_not_allowed";
  const mustLeave = isClient || member.error?.code === "unauthenticated";
  useEffect(() => {
    if (mustLeave) void session.signOut(isClient ? "refused" : "expired");
  }, [mustLeave, isClient, session]);

  if (mustLeave || member.isPending) return <PageSpinner />;
  // The session stays: it is valid, and a second factor is shown within it.
  if (member.error?.code === "mfa_required") {
    return (
      <AuthPage title={t("main:secondFactor.title")}>
        <p>{t("main:errors.mfa_required")}</p>
        <p>{t("main:secondFactor.help")}</p>
        <Button onClick={() => void session.signOut()}>{t("signOut")}</Button>
      </AuthPage>
    );
  }
  if (member.data) return <AppLayout />;

  const signOut = (
    <button type="button" className="gp-link cursor-pointer" onClick={() => void session.signOut()}>
      {t("signOut")}
    </button>
  );
  return <UnreachablePage onRetry={() => void member.refetch()} footer={signOut} />;
}
