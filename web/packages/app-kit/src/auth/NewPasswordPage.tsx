import { AuthEmailPasswordForm, AuthInfoBanner } from "@guestpass/auth-ui";
import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { useTranslation } from "react-i18next";
import { Navigate } from "react-router";

import { AuthPage } from "../layout/AuthPage";
import { useServices } from "../services";
import { PageSpinner } from "../ui/Spinner";
import { authErrorKey, weakPasswordReasons } from "./authErrors";
import { Resume } from "./Resume";
import { usePasswordRefusal } from "./usePasswordRefusal";
import { useSession } from "./useSession";

/** Auth does not publish its minimum. This is the example project's. */
const MIN_LENGTH = 8;
/** bcrypt's limit. */
const MAX_BYTES = 72;

/** Where a recovery link leads, once it has signed its holder in. */
export function NewPasswordPage(): ReactNode {
  const { t } = useTranslation("kit");
  const { supabase } = useServices();
  const session = useSession();
  const describeRefusal = usePasswordRefusal();
  const [password, setPassword] = useState("");
  const [wasSubmitted, setSubmitted] = useState(false);
  const update = useMutation({
    mutationFn: async () => {
      const { error } = await supabase.auth.updateUser({ password });
      if (error) throw error;
    },
  });

  if (session.status === "loading") return <PageSpinner />;
  if (session.status === "signedOut") return <Navigate to="/reset-password" replace />;
  if (update.isSuccess) return <Resume />;

  function lengthProblem(): string | undefined {
    if (password.length < MIN_LENGTH) return t("password.length");
    return new TextEncoder().encode(password).length > MAX_BYTES ? t("password.tooLong") : undefined;
  }

  function submit(): void {
    setSubmitted(true);
    if (!lengthProblem()) update.mutate();
  }

  const reasons = weakPasswordReasons(update.error);
  const refusal = reasons && describeRefusal(reasons);
  return (
    <AuthPage title={t("reset.newTitle")}>
      {update.isError && !refusal && (
        <AuthInfoBanner variant="error">{t(authErrorKey(update.error))}</AuthInfoBanner>
      )}
      <AuthEmailPasswordForm
        isNewPassword
        email={session.user.email ?? ""}
        password={password}
        onPasswordChange={setPassword}
        onSubmit={submit}
        isPending={update.isPending}
        passwordHint={t("password.hint", { minLength: MIN_LENGTH })}
        passwordError={wasSubmitted ? (lengthProblem() ?? refusal) : undefined}
        submitLabel={t("reset.save")}
      />
    </AuthPage>
  );
}
