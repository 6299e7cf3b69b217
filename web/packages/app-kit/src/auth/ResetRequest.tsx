import { AuthField, AuthInfoBanner } from "@guestpass/auth-ui";
import { useMutation } from "@tanstack/react-query";
import { type ReactNode, type SubmitEvent, useState } from "react";
import { useTranslation } from "react-i18next";
import { Link } from "react-router";

import { AuthPage } from "../layout/AuthPage";
import { useServices } from "../services";
import { Button } from "../ui/Button";
import { authErrorKey } from "./authErrors";
import { looksLikeEmail } from "./looksLikeEmail";

export function ResetRequest({ isLinkDead }: { isLinkDead: boolean }): ReactNode {
  const { t } = useTranslation("kit");
  const { supabase } = useServices();
  const [email, setEmail] = useState("");
  const [wasSubmitted, setSubmitted] = useState(false);
  const request = useMutation({
    mutationFn: async (address: string) => {
      const redirectTo = `${location.origin}/reset-password`;
      const { error } = await supabase.auth.resetPasswordForEmail(address, { redirectTo });
      if (error) throw error;
    },
  });

  function submit(event: SubmitEvent): void {
    event.preventDefault();
    setSubmitted(true);
    if (looksLikeEmail(email)) request.mutate(email.trim());
  }

  const footer = (
    <Link to="/login" className="gp-link">
      {t("reset.backToLogin")}
    </Link>
  );
  return (
    <AuthPage title={t("reset.title")} footer={footer}>
      <p>{t("reset.intro")}</p>
      {isLinkDead && request.isIdle && <AuthInfoBanner variant="error">{t("reset.linkDead")}</AuthInfoBanner>}
      {request.isError && <AuthInfoBanner variant="error">{t(authErrorKey(request.error))}</AuthInfoBanner>}
      {request.isSuccess && (
        <AuthInfoBanner variant="success">{t("reset.sent", { email: request.variables })}</AuthInfoBanner>
      )}
      <form className="gp-form" noValidate onSubmit={submit}>
        <AuthField
          label={t("authUi.email")}
          type="email"
          name="email"
          autoComplete="username"
          required
          value={email}
          error={wasSubmitted && !looksLikeEmail(email) ? t("emailRequired") : undefined}
          onChange={(event) => setEmail(event.target.value)}
        />
        <Button type="submit" isPending={request.isPending}>
          {t("reset.submit")}
        </Button>
      </form>
    </AuthPage>
  );
}
