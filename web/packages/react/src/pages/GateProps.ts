import type { ReactNode } from "react";

/** Each of the first nodes takes the place of a built-in screen. `null` shows nothing. */
export interface GateProps {
  children?: ReactNode;
  /** Until the answer is known. */
  loading?: ReactNode;
  /** For a visitor without a session. By default `SignIn`. */
  signedOut?: ReactNode;
  /** For a session that the API no longer accepts. By default `SignIn`, with a word of why. */
  expired?: ReactNode;
  /** For the other kind of account. */
  refused?: ReactNode;
  /** For a member who has yet to show a second factor. By default a form for an authenticator app's code. */
  secondFactor?: ReactNode;
  /** Shown under the built-in screens that refuse someone: where else they can go. */
  links?: ReactNode;
  /** What "Sign out" does on the built-in screens. By default it ends this browser's session. */
  onSignOut?: () => void;
  /** In its place where the account may be the wrong one, for a host that should come back here after sign-in. */
  onSwitchAccount?: () => void;
}
