import { AppLayout, AuthGate, optionalSetting, useGateProps, useServices } from "@guestpass/app-kit";
import { ClientsOnly, useVisitor } from "@guestpass/react";
import type { ReactNode } from "react";
import { useTranslation } from "react-i18next";
import { Link, Outlet, useParams } from "react-router";

/** The portal's signed-in routes. A visitor's path and query wait in `clients.redirectUrl` during login. */
export function ClientAuthGate(): ReactNode {
  const { queryClient } = useServices();
  const { tabloId } = useParams();
  return (
    <AuthGate>
      <ClientsOnly
        {...useGateProps()}
        tabloId={tabloId}
        admitsInOutage
        onAccessEnded={() => queryClient.clear()}
        links={<OtherPlaces />}
      >
        <Layout />
      </ClientsOnly>
    </AuthGate>
  );
}

function Layout(): ReactNode {
  const { t } = useTranslation("portal");
  return (
    <AppLayout label={t("name")} otherApp={useMainApp()}>
      <Outlet />
    </AppLayout>
  );
}

function OtherPlaces(): ReactNode {
  const { t } = useTranslation("kit");
  const { hasAccess } = useVisitor();
  const mainApp = useMainApp();
  return (
    <>
      {hasAccess && (
        <Link to="/" className="gp-link">
          {t("notFound.action")}
        </Link>
      )}
      {mainApp && (
        <a href={mainApp.href} className="gp-link">
          {mainApp.name}
        </a>
      )}
    </>
  );
}

/** For a member, where the portal was told the address. */
function useMainApp(): { href: string; name: string } | undefined {
  const { t } = useTranslation("portal");
  const { kind } = useVisitor();
  const href = optionalSetting("VITE_MAIN_APP_URL");
  return href && kind === "member" ? { href, name: t("mainAppLink") } : undefined;
}
