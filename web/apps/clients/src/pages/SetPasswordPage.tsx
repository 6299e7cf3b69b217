import { tabloPath, useServices } from "@guestpass/app-kit";
import { SetPassword } from "@guestpass/react";
import type { ReactNode } from "react";
import { useNavigate } from "react-router";

/** `index.html` keeps the token, which is in this page's address, out of referrers. */
export function SetPasswordPage(): ReactNode {
  const { session, redirect } = useServices();
  const navigate = useNavigate();
  return (
    <SetPassword
      onDone={({ tabloId }) => {
        redirect.forget();
        void navigate(tabloPath(tabloId), { replace: true });
      }}
      onSignInNeeded={({ tabloId }) => {
        // Unlike supabase-js, this ends someone else's session even while Auth is down.
        void session.signOut();
        redirect.remember(tabloPath(tabloId));
      }}
    />
  );
}
