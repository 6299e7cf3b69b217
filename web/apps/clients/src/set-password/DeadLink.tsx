import { AuthPage, Button, ButtonLink } from "@guestpass/app-kit";
import { AuthInfoBanner } from "@guestpass/auth-ui";
import { useRenewSetupLink } from "@guestpass/client/react";
import type { ReactNode } from "react";
import { useTranslation } from "react-i18next";
import { Link } from "react-router";

import { type LinkProblem, linkProblem } from "./linkProblem";

/** Why a link cannot be used, and what its holder can do next. */
export function DeadLink({ problem, token }: { problem: LinkProblem; token: string }): ReactNode {
  const { t } = useTranslation(["portal", "kit"]);
  if (problem === "expired") return <ExpiredLink token={token} />;

  const footer = problem === "used" && (
    <Link to="/reset-password" className="gp-link">
      {t("kit:authUi.forgotPassword")}
    </Link>
  );
  return (
    <AuthPage title={t(`link.${problem}.title`)} footer={footer}>
      <AuthInfoBanner variant={problem === "used" ? "info" : "error"}>
        {t(`link.${problem}.body`)}
      </AuthInfoBanner>
      <ButtonLink to="/login">{t(problem === "used" ? "kit:signIn" : "link.goToLogin")}</ButtonLink>
    </AuthPage>
  );
}

function ExpiredLink({ token }: { token: string }): ReactNode {
  const { t } = useTranslation(["portal", "kit"]);
  const renew = useRenewSetupLink(token);

  const problem = linkProblem(renew.error);
  if (problem && problem !== "expired") return <DeadLink problem={problem} token={token} />;

  if (renew.isSuccess) {
    return (
      <AuthPage title={t("link.renewed.title")}>
        <AuthInfoBanner variant="success">{t("link.renewed.body")}</AuthInfoBanner>
      </AuthPage>
    );
  }
  const isRefused = renew.error?.code === "rate_limited";
  return (
    <AuthPage title={t("link.expired.title")}>
      <p>{t("link.expired.body")}</p>
      {renew.isError && (
        <AuthInfoBanner variant="error">
          {t(isRefused ? "link.expired.limit" : "kit:errors.unreachable")}
        </AuthInfoBanner>
      )}
      <Button isPending={renew.isPending} onClick={() => renew.mutate()}>
        {t("link.expired.action")}
      </Button>
    </AuthPage>
  );
}
