import type { SupabaseClient, User } from "@supabase/supabase-js";

/**
 * `switching`: the page is for another account. `refused`: the account belongs in the other app. `expired`: the API
 * no longer accepts the session.
 */
export type SignOutReason = "requested" | "switching" | "refused" | "expired";

export type SessionState =
  | { status: "loading" }
  | { status: "signedIn"; user: User }
  | { status: "signedOut"; reason?: SignOutReason; lastUserId?: string };

/** Who is signed in, and why the last session ended, in the shape of `useSyncExternalStore`. */
export class SessionStore {
  private state: SessionState = { status: "loading" };
  private reason?: SignOutReason;
  private lastUserId?: string;
  private leaving?: Promise<void>;
  private readonly listeners = new Set<() => void>();

  constructor(
    private readonly auth: SupabaseClient["auth"],
    private readonly storageKey: string,
    private readonly onUserLeft: () => void,
  ) {
    auth.onAuthStateChange((_event, session) => this.setUser(session?.user));
  }

  readonly getState = (): SessionState => this.state;

  readonly subscribe = (listener: () => void): (() => void) => {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  };

  /** Ends this session only: the user's session in the other app, or on another device, stays. */
  signOut(reason: SignOutReason = "requested"): Promise<void> {
    this.leaving ??= this.leave(reason).finally(() => (this.leaving = undefined));
    return this.leaving;
  }

  private async leave(reason: SignOutReason): Promise<void> {
    this.reason = reason;
    const { error } = await this.auth.signOut({ scope: "local" });
    if (error) {
      // supabase-js keeps the session when Auth is unreachable, which is unsafe on a shared computer.
      localStorage.removeItem(this.storageKey);
      this.setUser(undefined);
    }
  }

  private setUser(user: User | undefined): void {
    const previous = this.state.status === "signedIn" ? this.state.user : undefined;
    if (previous && previous.id !== user?.id) this.onUserLeft();
    if (user && !previous) this.reason = undefined;
    if (user) this.lastUserId = user.id;
    this.state = user
      ? { status: "signedIn", user }
      : { status: "signedOut", reason: this.reason, lastUserId: this.lastUserId };
    for (const listener of this.listeners) listener();
  }
}
