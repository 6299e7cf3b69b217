import { AuthPage, ButtonLink } from "@guestpass/app-kit";
import type { ReactNode } from "react";
import { useTranslation } from "react-i18next";

/** Where magic links in old mails land. It signs nobody in. */
export function AuthCallbackPage(): ReactNode {
  const { t } = useTranslation(["portal", "kit"]);
  return (
    <AuthPage title={t("callback.title")}>
      <p>{t("callback.body")}</p>
      <ButtonLink to="/login" replace>
        {t("kit:signIn")}
      </ButtonLink>
    </AuthPage>
  );
}
