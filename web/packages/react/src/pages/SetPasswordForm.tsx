import { AuthEmailPasswordForm, AuthField, AuthInfoBanner } from "@guestpass/auth-ui";
import { GuestpassError, type SetupDetails } from "@guestpass/client";
import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";

import { useSetup } from "../context.js";
import { usePageWords } from "../strings/pages/index.js";
import { Link } from "../ui/Link.js";
import { Page } from "../ui/Page.js";
import { AccessEnd } from "./AccessEnd.js";
import { DeadLink } from "./DeadLink.js";
import { linkProblem } from "./linkProblem.js";
import { describePasswordRefusal } from "./refusals.js";
import { setFirstPassword } from "./setFirstPassword.js";

interface SetPasswordFormProps {
  token: string;
  details: SetupDetails;
  onDone?: (result: { tabloId: string }) => void;
  onSignInNeeded?: (result: { tabloId: string }) => void;
}

export function SetPasswordForm({ token, details, onDone, onSignInNeeded }: SetPasswordFormProps): ReactNode {
  const { email, tabloId, tabloName: name, passwordMinLength: minLength } = details;
  const setup = useSetup();
  const t = usePageWords();
  const [password, setPassword] = useState("");
  const [ownName, setOwnName] = useState(details.name ?? "");
  const accept = useMutation(
    {
      mutationFn: (chosen: string) =>
        setFirstPassword(setup, { token, email, password: chosen, name: ownName.trim() || undefined }),
      onSuccess: (outcome) => {
        (outcome === "signedIn" ? onDone : onSignInNeeded)?.({ tabloId });
      },
    },
    setup.queries,
  );

  if (accept.isSuccess) return <PasswordSet name={name} isSignedIn={accept.data === "signedIn"} />;
  if (linkProblem(accept.error)) return <DeadLink refusal={accept.error} token={token} onDone={onDone} />;

  const hint = t("password.hint", { minLength });
  const refusal = describePasswordRefusal(t, accept.error);
  // The error takes the hint's place, so it repeats the minimum, unless Auth's stricter one refused.
  const isUnderMinimum = Array.from(accept.variables ?? "").length < minLength;
  const code = accept.error instanceof GuestpassError ? accept.error.code : undefined;
  const isBusy = code === "setup_in_progress" || code === "rate_limited";
  const isNameRefused = code === "invalid_request";
  return (
    <Page title={t("setup.title")}>
      <p>{t("setup.intro", { name })}</p>
      {details.accessEndsAt && (
        <p>
          <AccessEnd endsAt={details.accessEndsAt} />
        </p>
      )}
      {accept.isError && !refusal && !isNameRefused && (
        <AuthInfoBanner variant="error">{t(isBusy ? "setup.busy" : "auth.unreachable")}</AuthInfoBanner>
      )}
      <AuthEmailPasswordForm
        isNewPassword
        email={email}
        password={password}
        onPasswordChange={setPassword}
        onSubmit={() => accept.mutate(password)}
        isPending={accept.isPending}
        passwordHint={hint}
        passwordError={refusal && isUnderMinimum ? `${refusal} ${hint}` : refusal}
        submitLabel={t("setup.submit")}
      >
        <AuthField
          label={t("name.label")}
          name="name"
          autoComplete="name"
          value={ownName}
          hint={t("name.hint")}
          error={isNameRefused ? t("name.refused") : undefined}
          onChange={(event) => setOwnName(event.target.value)}
        />
      </AuthEmailPasswordForm>
    </Page>
  );
}

function PasswordSet({ name, isSignedIn }: { name: string; isSignedIn: boolean }): ReactNode {
  const t = usePageWords();
  return (
    <Page title={t("setup.savedTitle")}>
      <AuthInfoBanner variant="success">
        {t(isSignedIn ? "setup.signedIn" : "setup.signInNext", { name })}
      </AuthInfoBanner>
      {!isSignedIn && (
        <Link to="signIn" className="gp-button">
          {t("signIn.submit")}
        </Link>
      )}
    </Page>
  );
}
