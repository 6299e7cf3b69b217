"use client";

import { AuthEmailPasswordForm, AuthInfoBanner } from "@guestpass/auth-ui";
import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";

import { useSetup } from "../context.js";
import { usePageWords } from "../strings/pages/index.js";
import { Page } from "../ui/Page.js";
import { signIn } from "./authCalls.js";
import { looksLikeEmail } from "./looksLikeEmail.js";
import { describeAuthFailure } from "./refusals.js";

export interface SignInProps {
  /** Called once there is a session. */
  onDone?: () => void;
  /** What the address field holds at first. */
  defaultEmail?: string;
  title?: string;
  footer?: ReactNode;
  /** Shown above the form. */
  children?: ReactNode;
}

/** Signs in with a password. It offers no sign-up. */
export function SignIn({ onDone, defaultEmail = "", title, footer, children }: SignInProps): ReactNode {
  const setup = useSetup();
  const t = usePageWords();
  const [email, setEmail] = useState(defaultEmail);
  const [password, setPassword] = useState("");
  const [wasSubmitted, setSubmitted] = useState(false);
  const attempt = useMutation(
    {
      mutationFn: () => signIn(setup, email.trim(), password),
      onSuccess: () => {
        onDone?.();
      },
    },
    setup.queries,
  );

  function submit(): void {
    setSubmitted(true);
    if (looksLikeEmail(email) && password) attempt.mutate();
  }

  return (
    <Page title={title ?? t("signIn.title")} footer={footer}>
      {children}
      {attempt.isError && (
        <AuthInfoBanner variant="error">{describeAuthFailure(t, attempt.error)}</AuthInfoBanner>
      )}
      <AuthEmailPasswordForm
        email={email}
        password={password}
        onEmailChange={setEmail}
        onPasswordChange={setPassword}
        onSubmit={submit}
        isPending={attempt.isPending}
        emailError={wasSubmitted && !looksLikeEmail(email) ? t("email.required") : undefined}
        passwordError={wasSubmitted && !password ? t("password.required") : undefined}
        submitLabel={t("signIn.submit")}
        forgotPasswordHref={setup.paths.resetPassword}
      />
    </Page>
  );
}
