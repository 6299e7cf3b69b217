import { AuthInfoBanner } from "@guestpass/auth-ui";
import { GuestpassError } from "@guestpass/client";
import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useEffect } from "react";

import { useSetup } from "../context.js";
import { useReportLocale } from "../strings/inviteLocale.js";
import { usePageWords } from "../strings/pages/index.js";
import { Button } from "../ui/Button.js";
import { Link } from "../ui/Link.js";
import { Page } from "../ui/Page.js";
import { explained, linkProblem } from "./linkProblem.js";
import type { SetPasswordProps } from "./SetPassword.js";
import { UsedLink } from "./UsedLink.js";
import { forgetInvite } from "./waitingInvite.js";

interface DeadLinkProps extends Pick<SetPasswordProps, "onDone" | "signedOut"> {
  token: string;
  /** The API's refusal of the link. Null if there was no token to ask about. */
  refusal: Error | null;
}

/** Why a link cannot be used, and what its holder can do next. */
export function DeadLink(props: DeadLinkProps): ReactNode {
  const { token, refusal, onDone, signedOut } = props;
  const t = usePageWords();
  const problem = linkProblem(refusal) ?? "invalid";
  const link = refusal instanceof GuestpassError ? refusal.link : undefined;
  useReportLocale(link?.locale, false);
  useEffect(() => forgetInvite(token), [token]);

  if (problem === "expired") return <ExpiredLink {...props} />;
  if (problem === "used" && link?.tabloId && onDone)
    return <UsedLink tabloId={link.tabloId} onDone={onDone} signedOut={signedOut} />;

  const isUsed = problem === "used";
  const footer = (
    <Link to={isUsed ? "resetPassword" : "signIn"} className="gp-link">
      {t(isUsed ? "password.forgot" : "link.goToSignIn")}
    </Link>
  );
  return (
    <Page title={t(`link.${problem}.title`)} footer={footer}>
      <AuthInfoBanner variant={isUsed ? "info" : "error"}>{t(`link.${problem}.body`)}</AuthInfoBanner>
      {isUsed ? (
        <Link to="signIn" className="gp-button">
          {t("signIn.submit")}
        </Link>
      ) : (
        link?.inviterName && <p>{t("link.inviter", { inviter: link.inviterName })}</p>
      )}
    </Page>
  );
}

function ExpiredLink(props: DeadLinkProps): ReactNode {
  const { api, queries } = useSetup();
  const t = usePageWords();
  const renew = useMutation(
    { mutationFn: () => explained(api, props.token, api.renewSetupLink(props.token)) },
    queries,
  );

  const problem = linkProblem(renew.error);
  if (problem && problem !== "expired") return <DeadLink {...props} refusal={renew.error} />;

  if (renew.isSuccess) {
    return (
      <Page title={t("link.renewed.title")}>
        <AuthInfoBanner variant="success">{t("link.renewed.body")}</AuthInfoBanner>
      </Page>
    );
  }
  const isRefused =
    renew.error instanceof GuestpassError &&
    (renew.error.status ?? 500) < 500 &&
    renew.error.code !== "unexpected_response";
  return (
    <Page title={t("link.expired.title")}>
      <p>{t("link.expired.body")}</p>
      {renew.isError && (
        <AuthInfoBanner variant="error">
          {t(isRefused ? "link.expired.limit" : "auth.unreachable")}
        </AuthInfoBanner>
      )}
      <Button isPending={renew.isPending} onClick={() => renew.mutate()}>
        {t("link.expired.action")}
      </Button>
    </Page>
  );
}
