import { AuthInfoBanner } from "@guestpass/auth-ui";
import { type GuestpassClient, GuestpassError, type SetupDetails } from "@guestpass/client";
import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useEffect } from "react";

import { useSetup } from "../context.js";
import { usePageWords } from "../strings/pages/index.js";
import { Button } from "../ui/Button.js";
import { Link } from "../ui/Link.js";
import { Page } from "../ui/Page.js";
import { Spinner } from "../ui/Spinner.js";
import { AccessEnd } from "./AccessEnd.js";
import { DeadLink } from "./DeadLink.js";
import { explained, linkProblem } from "./linkProblem.js";
import { SecondFactor } from "./SecondFactor.js";
import type { SetPasswordProps } from "./SetPassword.js";
import { SignIn } from "./SignIn.js";
import { STANDING_KEY } from "./useStanding.js";
import { forgetInvite, rememberInvite } from "./waitingInvite.js";

/** The link of someone who has an account. They sign in, and then accept with a button, which is their consent. */
export function MemberInvite(props: SetPasswordProps & { token: string; details: SetupDetails }): ReactNode {
  const { token, details, onDone } = props;
  const { email, tabloId, tabloName: name, inviterName: inviter } = details;
  const { api, auth, session, paths, queries } = useSetup();
  const t = usePageWords();
  const { current } = session;
  useEffect(() => rememberInvite(email, token), [email, token]);
  const accept = useMutation<undefined, Error, string>(
    {
      mutationFn: async () => {
        await acceptOnce(api, token);
        forgetInvite(token);
        await queries.invalidateQueries({ queryKey: [STANDING_KEY] });
      },
      onSuccess: () => {
        onDone?.({ tabloId });
      },
    },
    queries,
  );

  if (accept.isSuccess) {
    return (
      <Page title={t("accept.doneTitle")}>
        <AuthInfoBanner variant="success">{t("setup.signedIn", { name })}</AuthInfoBanner>
      </Page>
    );
  }
  if (linkProblem(accept.error)) return <DeadLink refusal={accept.error} token={token} />;
  if (current === undefined) return <Spinner />;

  // A refusal is of one access token, and a sign-in or a second factor brings another.
  const error = accept.variables === current?.access_token ? accept.error : null;
  const code = error instanceof GuestpassError ? error.code : undefined;
  const intro = <p>{inviter ? t("accept.introBy", { inviter, name }) : t("accept.intro", { name })}</p>;

  if (!current || code === "unauthenticated") {
    if (props.signedOut !== undefined) return props.signedOut;
    const otherWay = paths.otherSignIn !== undefined && (
      <Link to="otherSignIn" className="gp-link">
        {t("accept.otherWay")}
      </Link>
    );
    return (
      <SignIn title={t("accept.signInTitle")} defaultEmail={email} footer={otherWay}>
        {intro}
        {current && <AuthInfoBanner variant="info">{t("gate.expired")}</AuthInfoBanner>}
      </SignIn>
    );
  }
  const signedInAs = current.user.email ?? "";
  if (code === "forbidden" || signedInAs.toLowerCase() !== email.toLowerCase()) {
    return (
      <Page title={t("accept.otherTitle")}>
        <p>{t("accept.otherBody", { email, signedInAs })}</p>
        <Button onClick={() => void auth.signOut({ scope: "local" })}>{t("signOut")}</Button>
      </Page>
    );
  }
  const submit = (): void => accept.mutate(current.access_token);
  if (code === "mfa_required")
    return props.secondFactor === undefined ? <SecondFactor onRetry={submit} /> : props.secondFactor;
  return (
    <Page title={t("accept.title")}>
      {intro}
      <p>{t("accept.account", { email })}</p>
      {details.accessEndsAt && (
        <p>
          <AccessEnd endsAt={details.accessEndsAt} />
        </p>
      )}
      {error && (
        <AuthInfoBanner variant="error">
          {t(code === "rate_limited" ? "auth.tooManyAttempts" : "auth.unreachable")}
        </AuthInfoBanner>
      )}
      <Button isPending={accept.isPending} onClick={submit}>
        {t("accept.submit")}
      </Button>
    </Page>
  );
}

/** Only this member can have spent the link: in another tab, or by an attempt whose reply was lost. */
async function acceptOnce(api: GuestpassClient, token: string): Promise<void> {
  try {
    await explained(api, token, api.acceptInvite(token));
  } catch (error) {
    if (linkProblem(error) !== "used") throw error;
  }
}
