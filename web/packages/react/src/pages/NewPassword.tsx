"use client";

import { AuthEmailPasswordForm, AuthInfoBanner } from "@guestpass/auth-ui";
import { useMutation, useQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";

import { useSetup } from "../context.js";
import { ASKED_ONCE } from "../queryClient.js";
import { usePageWords } from "../strings/pages/index.js";
import { Page } from "../ui/Page.js";
import { Spinner } from "../ui/Spinner.js";
import { describeAuthFailure, describePasswordRefusal, minLengthNamedBy } from "./refusals.js";
import { ResetRequest } from "./ResetRequest.js";

/** bcrypt's limit. */
const MAX_BYTES = 72;

export interface NewPasswordProps {
  /** Called once the new password is saved. */
  onDone?: () => void;
}

/** Changes the password of whoever is signed in: the second step of `ResetPassword`. */
export function NewPassword({ onDone }: NewPasswordProps): ReactNode {
  const { api, session, queries } = useSetup();
  const policy = useQuery(
    {
      queryKey: ["policy"],
      queryFn: ({ signal }) => api.getPasswordPolicy({ signal }),
      retry: false,
      ...ASKED_ONCE,
    },
    queries,
  );
  if (session.current === undefined || policy.isPending) return <Spinner />;
  if (session.current === null) return <ResetRequest isLinkDead />;
  const { id, email = "" } = session.current.user;
  // Without the API the form names no minimum, and Auth still applies its own.
  return (
    <NewPasswordForm key={id} email={email} minLength={policy.data?.passwordMinLength} onDone={onDone} />
  );
}

function NewPasswordForm(
  props: NewPasswordProps & { email: string; minLength: number | undefined },
): ReactNode {
  const { auth, queries } = useSetup();
  const t = usePageWords();
  const [password, setPassword] = useState("");
  const [wasSubmitted, setSubmitted] = useState(false);
  const [authMinLength, setAuthMinLength] = useState(0);
  const update = useMutation(
    {
      mutationFn: async () => {
        const { error } = await auth.updateUser({ password });
        if (error) throw error;
      },
      onSuccess: () => {
        props.onDone?.();
      },
      onError: (error) => setAuthMinLength(minLengthNamedBy(error) ?? authMinLength),
    },
    queries,
  );

  if (update.isSuccess) {
    return (
      <Page title={t("setup.savedTitle")}>
        <AuthInfoBanner variant="success">{t("reset.saved")}</AuthInfoBanner>
      </Page>
    );
  }

  const minLength = Math.max(props.minLength ?? 0, authMinLength);
  const hint = minLength > 0 ? t("password.hint", { minLength }) : undefined;

  function lengthProblem(): string | undefined {
    if (hint && Array.from(password).length < minLength) return `${t("password.length")} ${hint}`;
    if (!password) return t("password.required");
    return new TextEncoder().encode(password).length > MAX_BYTES ? t("password.tooLong") : undefined;
  }

  function submit(): void {
    setSubmitted(true);
    if (!lengthProblem()) update.mutate();
  }

  const refusal = describePasswordRefusal(t, update.error);
  return (
    <Page title={t("reset.newTitle")}>
      {update.isError && !refusal && (
        <AuthInfoBanner variant="error">{describeAuthFailure(t, update.error)}</AuthInfoBanner>
      )}
      <AuthEmailPasswordForm
        isNewPassword
        email={props.email}
        password={password}
        onPasswordChange={setPassword}
        onSubmit={submit}
        isPending={update.isPending}
        passwordHint={hint}
        passwordError={wasSubmitted ? (lengthProblem() ?? refusal) : undefined}
        submitLabel={t("reset.save")}
      />
    </Page>
  );
}
