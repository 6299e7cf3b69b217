import { AuthUiScope } from "@guestpass/auth-ui";
import { type ReactNode, useId } from "react";

import { useSetup } from "../context.js";
import type { FrameProps } from "../host.js";
import { usePageWords } from "../strings/pages/index.js";
import { useAppName } from "../useAppName.js";

/** One screen, in the host's frame or in a card. */
export function Page({ children, ...frame }: FrameProps): ReactNode {
  const { Frame = Card, Link } = useSetup();
  const t = usePageWords();
  const strings = {
    email: t("email.label"),
    password: t("password.label"),
    forgotPassword: t("password.forgot"),
    showPassword: t("password.show"),
    hidePassword: t("password.hide"),
  };
  return (
    <Frame {...frame}>
      <AuthUiScope strings={strings} linkComponent={Link}>
        {children}
      </AuthUiScope>
    </Frame>
  );
}

/** Has no `<main>` and no background, which are the host's. */
function Card({ title, children, footer }: FrameProps): ReactNode {
  const { locale } = useSetup();
  const appName = useAppName();
  const id = useId();
  return (
    <section className="gp-root gp-page" lang={locale} aria-labelledby={id}>
      {/* Also while empty, so that the card does not move when the name arrives. */}
      <p className="gp-app-name">{appName}</p>
      <div className="gp-card">
        <h1 id={id} className="gp-card-title">
          {title}
        </h1>
        {children}
        {footer && <div className="gp-shell-footer">{footer}</div>}
      </div>
    </section>
  );
}
