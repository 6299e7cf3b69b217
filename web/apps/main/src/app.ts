import { type AppDefinition, authRoutes, CrashPage, NotFoundPage } from "@guestpass/app-kit";

import { en } from "./i18n/en";
import { fr } from "./i18n/fr";
import { MemberGate } from "./MemberGate";
import { HomePage } from "./pages/HomePage";
import { LoginPage } from "./pages/LoginPage";
import { TabloPage } from "./pages/TabloPage";

declare global {
  interface Translations {
    main: typeof en;
  }
}

export const mainApp: AppDefinition = {
  name: "main",
  messages: { en: { main: en }, fr: { main: fr } },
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
        { path: "*", Component: NotFoundPage },
      ],
    },
  ],
};
