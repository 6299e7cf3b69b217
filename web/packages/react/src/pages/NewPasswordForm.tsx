import { AuthEmailPasswordForm, AuthInfoBanner } from "@guestpass/auth-ui";
import { type GuestpassClient, GuestpassError } from "@guestpass/client";
import { useMutation, useQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";

import { useSetup } from "../context.js";
import { ASKED_ONCE } from "../queryClient.js";
import { usePageWords } from "../strings/pages/index.js";
import { Page } from "../ui/Page.js";
import { Spinner } from "../ui/Spinner.js";
import { changePassword } from "./authCalls.js";
import { forgetRecovery } from "./recoveryLink.js";
import { describeAuthFailure, describePasswordRefusal, minLengthNamedBy } from "./refusals.js";
import { ResetRequest } from "./ResetRequest.js";
import { SecondFactor } from "./SecondFactor.js";
import { waitingInviteUrl } from "./waitingInvite.js";

/** bcrypt's limit. */
const MAX_BYTES = 72;

interface NewPasswordFormProps {
  onDone: (() => void) | undefined;
}

/** Changes the password of whoever is signed in. The caller has seen that they came by a recovery link. */
export function NewPasswordForm({ onDone }: NewPasswordFormProps): ReactNode {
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
  return <Form key={id} email={email} minLength={policy.data?.passwordMinLength} onDone={onDone} />;
}

function Form(props: NewPasswordFormProps & { email: string; minLength: number | undefined }): ReactNode {
  const { api, auth, session, queries } = useSetup();
  const t = usePageWords();
  const [password, setPassword] = useState("");
  const [wasSubmitted, setSubmitted] = useState(false);
  const [authMinLength, setAuthMinLength] = useState(0);
  const update = useMutation<undefined, Error, string | undefined>(
    {
      mutationFn: async () => {
        await checkPassword(api, password);
        await changePassword(auth, password);
      },
      onSuccess: () => {
        forgetRecovery();
        const inviteUrl = waitingInviteUrl(props.email);
        if (inviteUrl) location.replace(inviteUrl);
        else props.onDone?.();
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

  // A refusal is of one access token, and a second factor brings another.
  const accessToken = session.current?.access_token;
  const owesFactor = (update.error as { code?: string } | null)?.code === "insufficient_aal";
  if (owesFactor && update.variables === accessToken) return <SecondFactor onRetry={update.reset} />;

  const minLength = Math.max(props.minLength ?? 0, authMinLength);
  const hint = minLength > 0 ? t("password.hint", { minLength }) : undefined;

  function lengthProblem(): string | undefined {
    if (hint && Array.from(password).length < minLength) return `${t("password.length")} ${hint}`;
    if (!password) return t("password.required");
    return new TextEncoder().encode(password).length > MAX_BYTES ? t("password.tooLong") : undefined;
  }

  function submit(): void {
    setSubmitted(true);
    if (!lengthProblem()) update.mutate(accessToken);
  }

  const refusal = describePasswordRefusal(t, update.error);
  return (
    <Page title={t("reset.newTitle")}>
      {update.isError && !refusal && !owesFactor && (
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

/** The setup page's rules. A reset does not wait for the API to be up, since Auth's own rules still apply. */
async function checkPassword(api: GuestpassClient, password: string): Promise<void> {
  try {
    await api.checkPassword({ password });
  } catch (error) {
    if (error instanceof GuestpassError && error.code === "weak_password") throw error;
  }
}
