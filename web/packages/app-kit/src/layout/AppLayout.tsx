import { AuthThemeToggle } from "@guestpass/auth-ui";
import { ArrowLeftRight, LogOut } from "lucide-react";
import { type ReactNode, useEffect, useRef } from "react";
import { useTranslation } from "react-i18next";
import { Link, useLocation } from "react-router";

import { useUser } from "../auth/useSession";
import { LanguageSwitch } from "../i18n/LanguageSwitch";
import { useServices } from "../services";
import { Badge } from "../ui/Badge";
import { Logo } from "./Logo";

interface AppLayoutProps {
  /** Tells the two apps apart. */
  label?: string;
  /** For a member who uses both. */
  otherApp?: { href: string; name: string };
  children: ReactNode;
}

/** The frame of every signed-in page. */
export function AppLayout({ label, otherApp, children }: AppLayoutProps): ReactNode {
  const { t } = useTranslation("kit");
  const { session } = useServices();
  const user = useUser();
  const { pathname } = useLocation();
  const main = useRef<HTMLElement>(null);

  // The link that was followed is gone, so the keyboard carries on from the top of the new page.
  useEffect(() => {
    main.current?.focus({ preventScroll: true });
    document.documentElement.scrollTop = 0;
  }, [pathname]);

  return (
    <>
      <header className="border-b border-line bg-surface">
        <a href="#content" className="gp-button absolute top-2 left-2 not-focus:sr-only">
          {t("skipToContent")}
        </a>
        <div className="mx-auto flex h-16 max-w-5xl items-center gap-1 px-4 sm:px-6">
          <Link to="/" className="mr-2 flex min-h-11 min-w-11 items-center rounded-lg">
            <Logo />
          </Link>
          {label && (
            <span className="max-sm:hidden">
              <Badge tone="accent">{label}</Badge>
            </span>
          )}
          <span className="min-w-0 flex-1 truncate px-2 text-right text-sm text-muted max-sm:invisible max-sm:px-0">
            {user.email}
          </span>
          {otherApp && (
            <a href={otherApp.href} className="gp-icon-button text-sm font-medium md:w-auto md:px-3">
              <ArrowLeftRight size={18} />
              <span className="max-md:sr-only">{otherApp.name}</span>
            </a>
          )}
          <LanguageSwitch />
          <AuthThemeToggle />
          <button
            type="button"
            className="gp-icon-button text-sm font-medium sm:w-auto sm:px-3"
            onClick={() => void session.signOut()}
          >
            <LogOut size={18} />
            <span className="max-sm:sr-only">{t("signOut")}</span>
          </button>
        </div>
      </header>
      <main
        id="content"
        ref={main}
        tabIndex={-1}
        className="mx-auto max-w-5xl px-4 py-8 outline-none sm:px-6 sm:py-10"
      >
        {children}
      </main>
    </>
  );
}
