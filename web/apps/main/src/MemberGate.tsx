import { AppLayout, AuthGate, requiredSetting, SignOut, useGateProps } from "@guestpass/app-kit";
import { MembersOnly, useVisitor } from "@guestpass/react";
import type { ReactNode } from "react";
import { useTranslation } from "react-i18next";
import { Outlet } from "react-router";

/** The signed-in routes. Nothing of them shows until the API has said that this is a member. */
export function MemberGate(): ReactNode {
  return (
    <AuthGate>
      <MembersOnly {...useGateProps()} refused={<SignOut reason="refused" />}>
        <Layout />
      </MembersOnly>
    </AuthGate>
  );
}

function Layout(): ReactNode {
  const { t } = useTranslation("main");
  const { hasAccess } = useVisitor();
  const portal = { href: requiredSetting("VITE_CLIENT_APP_URL"), name: t("portalLink") };
  return (
    <AppLayout otherApp={hasAccess ? portal : undefined}>
      <Outlet />
    </AppLayout>
  );
}
