import { type AuthLinkProps, AuthUiProvider } from "@guestpass/auth-ui";
import { Guestpass } from "@guestpass/react";
import { QueryClientProvider } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { I18nextProvider, useTranslation } from "react-i18next";
import { type DataRouter, Link, RouterProvider } from "react-router";

import { setLanguage } from "./i18n/createI18n";
import { LanguageSwitch } from "./i18n/LanguageSwitch";
import { AuthPage } from "./layout/AuthPage";
import { Logo } from "./layout/Logo";
import { type Services, ServicesContext } from "./services";

export function App({ services, router }: { services: Services; router: DataRouter }): ReactNode {
  const { t, i18n } = useTranslation("kit", { i18n: services.i18n });
  return (
    <ServicesContext value={services}>
      <I18nextProvider i18n={services.i18n}>
        <QueryClientProvider client={services.queryClient}>
          <Guestpass
            apiUrl={services.settings.apiUrl}
            supabase={services.supabase}
            locale={i18n.language}
            onInviteLocale={(locale) => setLanguage(i18n, locale, "invite")}
            linkComponent={RouterLink}
            frameComponent={AuthPage}
          >
            <AuthUiProvider
              strings={t("authUi", { returnObjects: true })}
              logo={<Logo />}
              toolbar={<LanguageSwitch />}
              linkComponent={RouterLink}
            >
              <RouterProvider router={router} />
            </AuthUiProvider>
          </Guestpass>
        </QueryClientProvider>
      </I18nextProvider>
    </ServicesContext>
  );
}

function RouterLink({ href, ...props }: AuthLinkProps): ReactNode {
  return <Link to={href} {...props} />;
}
