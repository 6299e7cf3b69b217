import { AuthCardShell, type AuthCardShellProps } from "@guestpass/auth-ui";
import type { ReactNode } from "react";

import { PageTitle } from "./PageTitle";

/** The shared shell, with the browser tab named after it. */
export function AuthPage(props: AuthCardShellProps): ReactNode {
  return (
    <>
      <PageTitle title={props.title} />
      <AuthCardShell {...props} />
    </>
  );
}
