import { type ComponentProps, type ReactNode, useContext } from "react";

import { AuthField } from "./AuthField.js";
import { SettingsContext } from "./settings.js";

/** The types of React 18 and 19 name it differently. */
type SubmitEvent = Parameters<NonNullable<ComponentProps<"form">["onSubmit"]>>[0];

export interface AuthEmailPasswordFormProps {
  email: string;
  password: string;
  /** Without it the address is read-only. */
  onEmailChange?: (email: string) => void;
  onPasswordChange: (password: string) => void;
  /** Never called while `isPending`. The browser's own submission is already prevented. */
  onSubmit: (event: SubmitEvent) => void;
  isPending?: boolean;
  emailError?: string;
  passwordError?: string;
  submitLabel: string;
  forgotPasswordHref?: string;
  /** Makes password managers offer a new password, and save it under `email`. */
  isNewPassword?: boolean;
  passwordHint?: string;
  /** More fields. They come first, since password managers expect the address just before the password. */
  children?: ReactNode;
}

/** A controlled form. It validates nothing: the caller passes the errors in. */
export function AuthEmailPasswordForm({
  email,
  password,
  onEmailChange,
  onPasswordChange,
  onSubmit,
  isPending = false,
  emailError,
  passwordError,
  submitLabel,
  forgotPasswordHref,
  isNewPassword = false,
  passwordHint,
  children,
}: AuthEmailPasswordFormProps): ReactNode {
  const { strings, Link } = useContext(SettingsContext);

  function submit(event: SubmitEvent): void {
    event.preventDefault();
    if (!isPending) onSubmit(event);
  }

  return (
    // POST, so that a submission before hydration cannot put the password in the URL.
    <form className="gp-form" method="post" noValidate onSubmit={submit}>
      {children}
      <AuthField
        label={strings.email}
        type="email"
        name="email"
        autoComplete="username"
        required
        readOnly={!onEmailChange}
        value={email}
        error={emailError}
        onChange={(event) => onEmailChange?.(event.target.value)}
      />
      <AuthField
        label={strings.password}
        type="password"
        name="password"
        autoComplete={isNewPassword ? "new-password" : "current-password"}
        autoCapitalize="none"
        spellCheck={false}
        required
        value={password}
        hint={passwordHint}
        error={passwordError}
        onChange={(event) => onPasswordChange(event.target.value)}
      />
      {/* Not `disabled`, which would drop the keyboard's focus. */}
      <button type="submit" className="gp-button" aria-disabled={isPending} aria-busy={isPending}>
        {submitLabel}
      </button>
      {forgotPasswordHref !== undefined && (
        <Link href={forgotPasswordHref} className="gp-link gp-form-link">
          {strings.forgotPassword}
        </Link>
      )}
    </form>
  );
}
