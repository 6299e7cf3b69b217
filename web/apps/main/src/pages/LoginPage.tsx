import { Login, requiredSetting, useSession } from "@guestpass/app-kit";
import { AuthInfoBanner } from "@guestpass/auth-ui";
import type { ReactNode } from "react";
import { useTranslation } from "react-i18next";

export function LoginPage(): ReactNode {
  const { t } = useTranslation("main");
  const session = useSession();
  const wasRefused = session.status === "signedOut" && session.reason === "refused";
  const portalLink = (
    <a href={requiredSetting("VITE_CLIENT_APP_URL")} className="gp-link">
      {t("login.portalLink")}
    </a>
  );
  return (
    <Login
      title={t("login.title")}
      footer={
        !wasRefused && (
          <>
            {t("login.footer")} {portalLink}
          </>
        )
      }
    >
      <p>{t("login.intro")}</p>
      {wasRefused && (
        <AuthInfoBanner variant="error">
          {t("login.clientRefused")} {portalLink}
        </AuthInfoBanner>
      )}
    </Login>
  );
}
