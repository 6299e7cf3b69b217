import { AuthField, AuthInfoBanner } from "@guestpass/auth-ui";
import { useMutation } from "@tanstack/react-query";
import { type ReactNode, type SyntheticEvent, useState } from "react";

import { useSetup } from "../context.js";
import { usePageWords } from "../strings/pages/index.js";
import { Button } from "../ui/Button.js";
import { Link } from "../ui/Link.js";
import { Page } from "../ui/Page.js";
import { requestRecovery } from "./authCalls.js";
import { looksLikeEmail } from "./looksLikeEmail.js";
import { withoutParams } from "./pageUrl.js";
import { describeAuthFailure } from "./refusals.js";

export function ResetRequest({
  isLinkDead,
  redirectTo,
}: {
  isLinkDead: boolean;
  redirectTo?: string;
}): ReactNode {
  const setup = useSetup();
  const t = usePageWords();
  const [email, setEmail] = useState("");
  const [wasSubmitted, setSubmitted] = useState(false);
  const request = useMutation(
    {
      mutationFn: (address: string) =>
        requestRecovery(
          setup,
          address,
          new URL(redirectTo ?? withoutParams(location.href), location.href).href,
        ),
    },
    setup.queries,
  );

  function submit(event: SyntheticEvent): void {
    event.preventDefault();
    setSubmitted(true);
    if (looksLikeEmail(email) && !request.isPending) request.mutate(email.trim());
  }

  const footer = (
    <Link to="signIn" className="gp-link">
      {t("reset.back")}
    </Link>
  );
  return (
    <Page title={t("reset.title")} footer={footer}>
      <p>{t("reset.intro")}</p>
      {isLinkDead && request.isIdle && <AuthInfoBanner variant="error">{t("reset.linkDead")}</AuthInfoBanner>}
      {request.isError && (
        <AuthInfoBanner variant="error">{describeAuthFailure(t, request.error)}</AuthInfoBanner>
      )}
      {request.isSuccess && (
        <AuthInfoBanner variant="success">{t("reset.sent", { email: request.variables })}</AuthInfoBanner>
      )}
      <form className="gp-form" noValidate onSubmit={submit}>
        <AuthField
          label={t("email.label")}
          type="email"
          name="email"
          autoComplete="username"
          required
          value={email}
          error={wasSubmitted && !looksLikeEmail(email) ? t("email.required") : undefined}
          onChange={(event) => setEmail(event.target.value)}
        />
        <Button type="submit" isPending={request.isPending}>
          {t("reset.submit")}
        </Button>
      </form>
    </Page>
  );
}
