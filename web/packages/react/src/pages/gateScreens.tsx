// The screens that both gates show in place of their children.

import { AuthInfoBanner } from "@guestpass/auth-ui";
import type { ReactNode } from "react";

import { useSetup } from "../context.js";
import { usePageWords } from "../strings/pages/index.js";
import { Button } from "../ui/Button.js";
import { Page } from "../ui/Page.js";
import { Spinner } from "../ui/Spinner.js";
import type { GateProps } from "./GateProps.js";
import { SecondFactor } from "./SecondFactor.js";
import { SignIn } from "./SignIn.js";
import { Unreachable } from "./Unreachable.js";
import type { Obstacle } from "./useStanding.js";
import { waitingInviteUrl } from "./waitingInvite.js";

/** Why someone whom the API knows is not let in. */
export type Refusal = "membersOnly" | "clientsOnly" | "noAccess" | "ended" | "invited" | "notAdmin";

interface ObstacleScreenProps {
  gate: GateProps;
  obstacle: Obstacle;
  onRetry: () => void;
  /** Why this gate asks for a second factor. */
  secondFactorNote?: string;
}

export function ObstacleScreen({
  gate,
  obstacle,
  onRetry,
  secondFactorNote,
}: ObstacleScreenProps): ReactNode {
  const t = usePageWords();
  const signOut = useSignOut(gate);
  const footer = (
    <div className="gp-footer-links">
      <button type="button" className="gp-link" onClick={() => signOut()}>
        {t("signOut")}
      </button>
    </div>
  );
  switch (obstacle) {
    case "loading":
      return or(gate.loading, <Spinner />);
    case "signedOut":
      return or(gate.signedOut, <SignIn />);
    case "unreachable":
      return <Unreachable onRetry={onRetry} footer={footer} />;
    case "secondFactor":
      return or(
        gate.secondFactor,
        <SecondFactor onRetry={onRetry} note={secondFactorNote} footer={footer} />,
      );
    case "expired":
      return or(
        gate.expired,
        <SignIn>
          <AuthInfoBanner variant="info">{t("gate.expired")}</AuthInfoBanner>
        </SignIn>,
      );
  }
}

export function RefusalScreen(props: { gate: GateProps; refusal: Refusal; email: string }): ReactNode {
  const { gate, refusal, email } = props;
  const t = usePageWords();
  const signOut = useSignOut(gate);
  const inviteUrl = refusal === "invited" ? waitingInviteUrl(email) : undefined;
  // Whoever lost access here was on the right account.
  const isEnded = refusal === "ended";
  const leave = isEnded ? signOut : (gate.onSwitchAccount ?? signOut);
  return (
    <Page
      title={t(`gate.${refusal}.title`)}
      footer={gate.links && <div className="gp-footer-links">{gate.links}</div>}
    >
      <p>{t(`gate.${refusal}.body`, { email })}</p>
      {inviteUrl && (
        <a href={inviteUrl} className="gp-button">
          {t("gate.invited.open")}
        </a>
      )}
      <Button variant={inviteUrl ? "secondary" : "primary"} onClick={() => leave()}>
        {t(leave === signOut ? "signOut" : "gate.switchAccount")}
      </Button>
    </Page>
  );
}

function useSignOut({ onSignOut }: GateProps): () => void {
  const { auth } = useSetup();
  return onSignOut ?? (() => void auth.signOut({ scope: "local" }));
}

export function or(own: ReactNode, builtIn: ReactNode): ReactNode {
  return own === undefined ? builtIn : own;
}
