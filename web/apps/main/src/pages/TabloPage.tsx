import { TabloView } from "@guestpass/app-kit";
import type { ReactNode } from "react";

import { ShareDialog } from "../share/ShareDialog";

export function TabloPage(): ReactNode {
  return (
    <TabloView renderAction={(tablo) => tablo.isAdmin && <ShareDialog key={tablo.id} tablo={tablo} />} />
  );
}
