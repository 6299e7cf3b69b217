import { PageSpinner, UnreachablePage } from "@guestpass/app-kit";
import type { SetupDetails } from "@guestpass/client";
import { useSetupDetails } from "@guestpass/client/react";
import { type ReactNode, useState } from "react";
import { useSearchParams } from "react-router";

import { DeadLink } from "./DeadLink";
import { linkProblem } from "./linkProblem";
import { SetPasswordForm } from "./SetPasswordForm";

/** The token stays in the URL, so that a reload works. `index.html` keeps it out of referrers. */
export function SetPasswordPage(): ReactNode {
  const [params] = useSearchParams();
  const token = params.get("token")?.trim();
  return token ? <SetupLink key={token} token={token} /> : <DeadLink problem="invalid" token="" />;
}

function SetupLink({ token }: { token: string }): ReactNode {
  // Kept here, since the query cache is cleared when the new session replaces someone else's.
  const [details, setDetails] = useState<SetupDetails>();
  const check = useSetupDetails(token, { enabled: !details });
  if (!details && check.data) setDetails(check.data);

  if (details) return <SetPasswordForm token={token} details={details} />;
  if (!check.isError) return <PageSpinner />;
  const problem = linkProblem(check.error);
  return problem ? (
    <DeadLink problem={problem} token={token} />
  ) : (
    <UnreachablePage onRetry={() => void check.refetch()} />
  );
}
