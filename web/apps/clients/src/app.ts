import { type AppDefinition, authRoutes, CrashPage, NotFoundPage, TabloView } from "@guestpass/app-kit";

import { ClientAuthGate } from "./ClientAuthGate";
import { messages } from "./i18n";
import { AuthCallbackPage } from "./pages/AuthCallbackPage";
import { HomePage } from "./pages/HomePage";
import { LoginPage } from "./pages/LoginPage";
import { SetPasswordPage } from "./pages/SetPasswordPage";

export const portal: AppDefinition = {
  name: "clients",
  view: "guest",
  messages,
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
