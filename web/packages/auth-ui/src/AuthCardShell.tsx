import { ArrowLeft, KeyRound } from "lucide-react";
import { type ReactNode, useContext } from "react";

import { AuthThemeToggle } from "./AuthThemeToggle.js";
import { SettingsContext } from "./settings.js";

export interface AuthCardShellProps {
  title: string;
  children: ReactNode;
  backHomeHref?: string;
  footer?: ReactNode;
}

/** A whole page: background, logo, theme toggle, and a card that stacks its children. */
export function AuthCardShell({ title, children, backHomeHref, footer }: AuthCardShellProps): ReactNode {
  const { strings, Link, logo, toolbar } = useContext(SettingsContext);
  return (
    <div className="gp-shell">
      <header className="gp-shell-bar">
        {backHomeHref !== undefined && (
          <Link href={backHomeHref} className="gp-link gp-shell-back">
            <ArrowLeft size={16} />
            {strings.backHome}
          </Link>
        )}
        {toolbar}
        <AuthThemeToggle />
      </header>
      <main className="gp-shell-main">
        <div className="gp-shell-logo">{logo === undefined ? <KeyRound size={32} /> : logo}</div>
        <div className="gp-card">
          <h1 className="gp-card-title">{title}</h1>
          {children}
        </div>
        {footer && <div className="gp-shell-footer">{footer}</div>}
      </main>
    </div>
  );
}
