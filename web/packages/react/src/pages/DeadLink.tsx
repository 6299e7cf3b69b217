import { AuthInfoBanner } from "@guestpass/auth-ui";
import { GuestpassError } from "@guestpass/client";
import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";

import { useSetup } from "../context.js";
import { usePageWords } from "../strings/pages/index.js";
import { Button } from "../ui/Button.js";
import { Link } from "../ui/Link.js";
import { Page } from "../ui/Page.js";
import { type LinkProblem, linkProblem } from "./linkProblem.js";

/** Why a link cannot be used, and what its holder can do next. */
export function DeadLink({ problem, token }: { problem: LinkProblem; token: string }): ReactNode {
  const t = usePageWords();
  if (problem === "expired") return <ExpiredLink token={token} />;

  const isUsed = problem === "used";
  const footer = isUsed && (
    <Link to="resetPassword" className="gp-link">
      {t("password.forgot")}
    </Link>
  );
  return (
    <Page title={t(`link.${problem}.title`)} footer={footer}>
      <AuthInfoBanner variant={isUsed ? "info" : "error"}>{t(`link.${problem}.body`)}</AuthInfoBanner>
      <Link to="signIn" className="gp-button">
        {t(isUsed ? "signIn.submit" : "link.goToSignIn")}
      </Link>
    </Page>
  );
}

function ExpiredLink({ token }: { token: string }): ReactNode {
  const { api, queries } = useSetup();
  const t = usePageWords();
  const renew = useMutation({ mutationFn: () => api.renewSetupLink(token) }, queries);

  const problem = linkProblem(renew.error);
  // A renewal is refused as expired only when the access itself has reached its end date.
  if (problem) return <DeadLink problem={problem === "expired" ? "ended" : problem} token={token} />;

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
