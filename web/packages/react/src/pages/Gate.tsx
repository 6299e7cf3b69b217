import { AuthInfoBanner } from "@guestpass/auth-ui";
import type { ReactNode } from "react";

import { useSetup } from "../context.js";
import { usePageWords } from "../strings/pages/index.js";
import { Button } from "../ui/Button.js";
import { Page } from "../ui/Page.js";
import { Spinner } from "../ui/Spinner.js";
import { SecondFactor } from "./SecondFactor.js";
import { SignIn } from "./SignIn.js";
import { Unreachable } from "./Unreachable.js";
import { useStanding } from "./useStanding.js";

/** Each node takes the place of a built-in screen. `null` shows nothing. */
export interface GateProps {
  children?: ReactNode;
  /** Until the answer is known. */
  loading?: ReactNode;
  /** For a visitor without a session. By default `SignIn`. */
  signedOut?: ReactNode;
  /** For a session that the API no longer accepts. By default `SignIn`, with a word of why. */
  expired?: ReactNode;
  /** For the other kind of account. */
  refused?: ReactNode;
  /** For a member who has yet to show a second factor: your form for it. The gate asks again once it is verified. */
  secondFactor?: ReactNode;
  /** What "Sign out" does on the built-in screens. By default it ends this browser's session. */
  onSignOut?: () => void;
}

export function Gate(props: GateProps & { admits: "member" | "client" }): ReactNode {
  const { auth, session } = useSetup();
  const t = usePageWords();
  const { standing, recheck } = useStanding();
  const signOut = props.onSignOut ?? (() => void auth.signOut({ scope: "local" }));
  const signOutLink = (
    <button type="button" className="gp-link" onClick={() => signOut()}>
      {t("signOut")}
    </button>
  );

  if (standing === props.admits || standing === "guest") return props.children;
  if (standing === "loading") return or(props.loading, <Spinner />);
  if (standing === "signedOut") return or(props.signedOut, <SignIn />);
  if (standing === "unreachable") return <Unreachable onRetry={recheck} footer={signOutLink} />;
  if (standing === "expired") {
    return or(
      props.expired,
      <SignIn>
        <AuthInfoBanner variant="info">{t("gate.expired")}</AuthInfoBanner>
      </SignIn>,
    );
  }
  // The guard does not say whether such a member is a guest, so `ClientsOnly` refuses them unless it has a form.
  if (standing === "secondFactor" && (props.admits === "member" || props.secondFactor !== undefined))
    return or(props.secondFactor, <SecondFactor onRetry={recheck} footer={signOutLink} />);
  return or(
    props.refused,
    <Page title={t(`gate.${props.admits}sOnly.title`)}>
      <p>{t(`gate.${props.admits}sOnly.body`, { email: session.current?.user.email ?? "" })}</p>
      {standing === "secondFactor" && <p>{t("gate.clientsOnly.secondFactor")}</p>}
      <Button onClick={() => signOut()}>{t("signOut")}</Button>
    </Page>,
  );
}

function or(own: ReactNode, builtIn: ReactNode): ReactNode {
  return own === undefined ? builtIn : own;
}
