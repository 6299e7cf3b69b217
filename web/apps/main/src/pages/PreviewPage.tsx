import { AppLayout, AuthGate, Preview, TabloView } from "@guestpass/app-kit";
import type { ReactNode } from "react";
import { useParams } from "react-router";

/** The portal's page for a tablo. It is served here, where its admin is signed in already. */
export function PreviewPage(): ReactNode {
  const { tabloId = "" } = useParams();
  return (
    <AuthGate>
      <Preview tabloId={tabloId}>
        <AppLayout>
          <TabloView />
        </AppLayout>
      </Preview>
    </AuthGate>
  );
}
