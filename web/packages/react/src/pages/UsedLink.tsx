import type { ReactNode } from "react";

import { usePageWords } from "../strings/pages/index.js";
import { Button } from "../ui/Button.js";
import { Link } from "../ui/Link.js";
import { Page } from "../ui/Page.js";
import { Spinner } from "../ui/Spinner.js";
import { SignIn } from "./SignIn.js";
import { useStanding } from "./useStanding.js";

interface UsedLinkProps {
  tabloId: string;
  onDone: (result: { tabloId: string }) => void;
  signedOut?: ReactNode;
}

/** A link whose holder has access already, as by another invite's link, still leads to its tablo. */
export function UsedLink({ tabloId, onDone, signedOut }: UsedLinkProps): ReactNode {
  const t = usePageWords();
  const { me, obstacle } = useStanding({ tabloId });
  const open = (): void => onDone({ tabloId });

  if (obstacle === "loading") return <Spinner />;
  // The tablo's own page asks for a second factor.
  if (me?.access || obstacle === "secondFactor") {
    const footer = me?.kind === "client" && (
      <Link to="resetPassword" className="gp-link">
        {t("password.forgot")}
      </Link>
    );
    return (
      <Page title={t("link.used.title")} footer={footer}>
        <Button onClick={open}>{t("link.used.open")}</Button>
      </Page>
    );
  }
  if (obstacle === "signedOut" && signedOut !== undefined) return signedOut;
  return (
    <SignIn title={t("link.used.title")} onDone={open}>
      <p>{t("link.used.body")}</p>
    </SignIn>
  );
}
