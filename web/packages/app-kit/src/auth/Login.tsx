import { SignIn, type SignInProps } from "@guestpass/react";
import type { ReactNode } from "react";

import { PageSpinner } from "../ui/Spinner";
import { Resume } from "./Resume";
import { useSession } from "./useSession";

/** The form for a visitor, and the remembered page for whoever is signed in. */
export function Login(props: SignInProps): ReactNode {
  const session = useSession();
  if (session.status === "loading") return <PageSpinner />;
  return session.status === "signedIn" ? <Resume /> : <SignIn {...props} />;
}
