import { ResetPassword } from "@guestpass/react";
import type { ReactNode } from "react";
import { useNavigate } from "react-router";

/** Asks for a recovery mail, whose link comes back here. The next step has its own address, to survive a reload. */
export function ResetPasswordPage(): ReactNode {
  const navigate = useNavigate();
  return <ResetPassword onLinkOpened={() => void navigate("/reset-password/new", { replace: true })} />;
}
