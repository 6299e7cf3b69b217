import { type AppDefinition, authRoutes, CrashPage, NotFoundPage, TabloView } from "@guestpass/app-kit";

import { ClientAuthGate } from "./ClientAuthGate";
import { en } from "./i18n/en";
import { fr } from "./i18n/fr";
import { AuthCallbackPage } from "./pages/AuthCallbackPage";
import { HomePage } from "./pages/HomePage";
import { LoginPage } from "./pages/LoginPage";
import { SetPasswordPage } from "./pages/SetPasswordPage";

declare global {
  interface Translations {
    portal: typeof en;
  }
}

export const portal: AppDefinition = {
  name: "clients",
  isForGuests: true,
  messages: { en: { portal: en }, fr: { portal: fr } },
  routes: [
    {
      ErrorBoundary: CrashPage,
      children: [
        ...authRoutes(LoginPage),
        { path: "/set-password", Component: SetPasswordPage },
        { path: "/auth/callback", Component: AuthCallbackPage },
        {
          Component: ClientAuthGate,
          children: [
            { path: "/", Component: HomePage },
            { path: "/tablo/:tabloId", Component: TabloView },
          ],
        },
        { path: "*", Component: NotFoundPage },
      ],
    },
  ],
};
