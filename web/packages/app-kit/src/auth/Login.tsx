import { AuthInfoBanner } from "@guestpass/auth-ui";
import { SignIn, type SignInProps } from "@guestpass/react";
import type { ReactNode } from "react";
import { useTranslation } from "react-i18next";

import { PageSpinner } from "../ui/Spinner";
import { Resume } from "./Resume";
import { useSession } from "./useSession";

/** The form for a visitor, and the remembered page for whoever is signed in. */
export function Login({ children, ...props }: SignInProps): ReactNode {
  const { t } = useTranslation("kit");
  const session = useSession();
  if (session.status === "loading") return <PageSpinner />;
  if (session.status === "signedIn") return <Resume />;
  return (
    <SignIn {...props}>
      {children}
      {session.reason === "expired" && <AuthInfoBanner variant="info">{t("sessionEnded")}</AuthInfoBanner>}
    </SignIn>
  );
}
