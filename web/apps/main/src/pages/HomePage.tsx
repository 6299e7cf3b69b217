import { TabloList } from "@guestpass/app-kit";
import type { ReactNode } from "react";
import { useTranslation } from "react-i18next";

import { NewTabloDialog } from "./NewTabloDialog";

export function HomePage(): ReactNode {
  const { t } = useTranslation("main");
  return <TabloList emptyText={t("noTablos")} action={<NewTabloDialog />} />;
}
