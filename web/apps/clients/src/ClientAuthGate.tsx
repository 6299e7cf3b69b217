import { AppLayout, AuthGate } from "@guestpass/app-kit";
import type { ReactNode } from "react";
import { useTranslation } from "react-i18next";

/** The portal's signed-in routes. A visitor's path and query wait in `clients.redirectUrl` during login. */
export function ClientAuthGate(): ReactNode {
  const { t } = useTranslation("portal");
  return (
    <AuthGate>
      <AppLayout label={t("name")} />
    </AuthGate>
  );
}
