import { NewPassword } from "@guestpass/react";
import { type ReactNode, useState } from "react";
import { Navigate } from "react-router";

import { Resume } from "./Resume";
import { useSession } from "./useSession";

/** Where a recovery link leads, once it has signed its holder in. */
export function NewPasswordPage(): ReactNode {
  const session = useSession();
  const [isDone, setDone] = useState(false);
  if (session.status === "signedOut") return <Navigate to="/reset-password" replace />;
  return isDone ? <Resume /> : <NewPassword onDone={() => setDone(true)} />;
}
