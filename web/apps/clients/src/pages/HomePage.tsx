import { TabloList } from "@guestpass/app-kit";
import type { ReactNode } from "react";
import { useTranslation } from "react-i18next";

export function HomePage(): ReactNode {
  const { t } = useTranslation("portal");
  return <TabloList emptyText={t("noTablos")} />;
}
