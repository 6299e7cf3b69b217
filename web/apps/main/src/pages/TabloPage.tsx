import { TabloView, useIsAdmin } from "@guestpass/app-kit";
import { ShareDialog } from "@guestpass/react";
import type { ReactNode } from "react";
import { useParams } from "react-router";

export function TabloPage(): ReactNode {
  const { tabloId = "" } = useParams();
  const isAdmin = useIsAdmin(tabloId);
  // If the question fails the button shows, and the API decides.
  return <TabloView action={(isAdmin.data ?? isAdmin.isError) && <ShareDialog tabloId={tabloId} />} />;
}
