import { Login } from "@guestpass/app-kit";
import type { ReactNode } from "react";
import { useTranslation } from "react-i18next";

export function LoginPage(): ReactNode {
  const { t } = useTranslation("portal");
  return (
    <Login title={t("name")} footer={t("login.footer")}>
      <p>{t("login.intro")}</p>
    </Login>
  );
}
