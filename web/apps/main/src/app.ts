import { type AppDefinition, authRoutes, CrashPage, NotFoundPage } from "@guestpass/app-kit";

import { messages } from "./i18n";
import { MemberGate } from "./MemberGate";
import { HomePage } from "./pages/HomePage";
import { LoginPage } from "./pages/LoginPage";
import { PreviewPage } from "./pages/PreviewPage";
import { TabloPage } from "./pages/TabloPage";

export const mainApp: AppDefinition = {
  name: "main",
  view: "team",
  messages,
  routes: [
    {
      ErrorBoundary: CrashPage,
      children: [
        ...authRoutes(LoginPage),
        {
          Component: MemberGate,
          children: [
            { path: "/", Component: HomePage },
            { path: "/tablo/:tabloId", Component: TabloPage },
          ],
        },
        { path: "/tablo/:tabloId/preview", Component: PreviewPage },
        { path: "*", Component: NotFoundPage },
      ],
    },
  ],
};
