import type { ReactNode } from "react";
import { useTranslation } from "react-i18next";

import { Button, ButtonLink } from "../ui/Button";
import { AuthPage } from "./AuthPage";

export function NotFoundPage(): ReactNode {
  const { t } = useTranslation("kit");
  return (
    <AuthPage title={t("notFound.title")}>
      <p>{t("notFound.body")}</p>
      <ButtonLink to="/">{t("notFound.action")}</ButtonLink>
    </AuthPage>
  );
}

export function CrashPage(): ReactNode {
  const { t } = useTranslation("kit");
  return (
    <AuthPage title={t("crash.title")}>
      <p>{t("crash.body")}</p>
      <Button onClick={() => location.reload()}>{t("crash.action")}</Button>
    </AuthPage>
  );
}
