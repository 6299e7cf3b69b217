import { AuthPage, ButtonLink, tabloPath, usePasswordRefusal } from "@guestpass/app-kit";
import { AuthEmailPasswordForm, AuthInfoBanner } from "@guestpass/auth-ui";
import { GuestpassError, type SetupDetails } from "@guestpass/client";
import { type ReactNode, useState } from "react";
import { useTranslation } from "react-i18next";
import { Navigate } from "react-router";

import { DeadLink } from "./DeadLink";
import { linkProblem } from "./linkProblem";
import { useAcceptInvite } from "./useAcceptInvite";

export function SetPasswordForm({ token, details }: { token: string; details: SetupDetails }): ReactNode {
  const { t } = useTranslation(["portal", "kit"]);
  const describeRefusal = usePasswordRefusal();
  const [password, setPassword] = useState("");
  const accept = useAcceptInvite(token, details);

  if (accept.data === "signedIn") return <Navigate to={tabloPath(details.tabloId)} replace />;
  if (accept.data === "passwordSet") return <PasswordSet />;
  const problem = linkProblem(accept.error);
  if (problem) return <DeadLink problem={problem} token={token} />;

  const error = accept.error instanceof GuestpassError ? accept.error : undefined;
  const hint = t("kit:password.hint", { minLength: details.passwordMinLength });

  function refusal(): string | undefined {
    if (error?.code === "password_too_long" || error?.code === "payload_too_large")
      return t("kit:password.tooLong");
    if (error?.code !== "weak_password") return undefined;
    // The error takes the hint's place, so it repeats the minimum, unless Auth's stricter one refused.
    const isUnderMinimum = (accept.variables?.length ?? 0) < details.passwordMinLength;
    return isUnderMinimum ? `${describeRefusal(error.reasons)} ${hint}` : describeRefusal(error.reasons);
  }

  const isBusy = error?.code === "setup_in_progress" || error?.code === "rate_limited";
  return (
    <AuthPage title={t("setup.title")}>
      <p>{t("setup.intro", { tablo: details.tabloName })}</p>
      {accept.isError && !refusal() && (
        <AuthInfoBanner variant="error">{t(isBusy ? "setup.busy" : "kit:errors.unreachable")}</AuthInfoBanner>
      )}
      <AuthEmailPasswordForm
        isNewPassword
        email={details.email}
        password={password}
        onPasswordChange={setPassword}
        onSubmit={() => accept.mutate(password)}
        isPending={accept.isPending}
        passwordHint={hint}
        passwordError={refusal()}
        submitLabel={t("setup.submit")}
      />
    </AuthPage>
  );
}

function PasswordSet(): ReactNode {
  const { t } = useTranslation(["portal", "kit"]);
  return (
    <AuthPage title={t("setup.savedTitle")}>
      <AuthInfoBanner variant="success">{t("setup.savedBody")}</AuthInfoBanner>
      <ButtonLink to="/login" replace>
        {t("kit:signIn")}
      </ButtonLink>
    </AuthPage>
  );
}
