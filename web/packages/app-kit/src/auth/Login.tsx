import { AuthEmailPasswordForm, AuthInfoBanner } from "@guestpass/auth-ui";
import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { useTranslation } from "react-i18next";

import { AuthPage } from "../layout/AuthPage";
import { useServices } from "../services";
import { PageSpinner } from "../ui/Spinner";
import { authErrorKey } from "./authErrors";
import { looksLikeEmail } from "./looksLikeEmail";
import { Resume } from "./Resume";
import { useSession } from "./useSession";

interface LoginProps {
  title: string;
  footer: ReactNode;
  /** Shown above the form. */
  children: ReactNode;
}

export function Login({ title, footer, children }: LoginProps): ReactNode {
  const { t } = useTranslation("kit");
  const { supabase } = useServices();
  const session = useSession();
  const [email, setEmail] = useState("");
  const [password, setPassword] = useState("");
  const [wasSubmitted, setSubmitted] = useState(false);
  const signIn = useMutation({
    mutationFn: async () => {
      const { error } = await supabase.auth.signInWithPassword({ email: email.trim(), password });
      if (error) throw error;
    },
  });

  if (session.status === "loading") return <PageSpinner />;
  if (session.status === "signedIn") return <Resume />;

  function submit(): void {
    setSubmitted(true);
    if (looksLikeEmail(email) && password) signIn.mutate();
  }

  return (
    <AuthPage title={title} footer={footer}>
      {children}
      {signIn.isError && <AuthInfoBanner variant="error">{t(authErrorKey(signIn.error))}</AuthInfoBanner>}
      <AuthEmailPasswordForm
        email={email}
        password={password}
        onEmailChange={setEmail}
        onPasswordChange={setPassword}
        onSubmit={submit}
        isPending={signIn.isPending}
        emailError={wasSubmitted && !looksLikeEmail(email) ? t("emailRequired") : undefined}
        passwordError={wasSubmitted && !password ? t("password.required") : undefined}
        submitLabel={t("signIn")}
        forgotPasswordHref="/reset-password"
      />
    </AuthPage>
  );
}
