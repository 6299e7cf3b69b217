import { isAuthRetryableFetchError } from "@supabase/supabase-js";
import { type ReactNode, useEffect, useState } from "react";
import { Navigate, useLocation } from "react-router";

import { UnreachablePage } from "../layout/FallbackPages";
import { useServices } from "../services";
import { PageSpinner } from "../ui/Spinner";
import { ResetRequest } from "./ResetRequest";

/** Asks for a recovery mail. The mail's link comes back here, with Auth's answer in the fragment. */
export function ResetPasswordPage(): ReactNode {
  const answer = new URLSearchParams(useLocation().hash.slice(1));
  const accessToken = answer.get("access_token");
  const refreshToken = answer.get("refresh_token");
  if (answer.get("type") === "recovery" && accessToken && refreshToken) {
    return <RecoveryLink key={accessToken} accessToken={accessToken} refreshToken={refreshToken} />;
  }
  return <ResetRequest isLinkDead={answer.has("error")} />;
}

function RecoveryLink({
  accessToken,
  refreshToken,
}: {
  accessToken: string;
  refreshToken: string;
}): ReactNode {
  const { supabase } = useServices();
  // Not a query: replacing another user's session clears the query cache, this call included.
  const [state, setState] = useState<"opening" | "open" | "dead" | "unreachable">("opening");
  useEffect(() => {
    if (state !== "opening") return;
    supabase.auth.setSession({ access_token: accessToken, refresh_token: refreshToken }).then(
      ({ error }) => {
        if (error) setState(isAuthRetryableFetchError(error) ? "unreachable" : "dead");
        else setState("open");
      },
      () => setState("dead"),
    );
  }, [state, supabase, accessToken, refreshToken]);

  switch (state) {
    case "opening":
      return <PageSpinner />;
    case "open":
      return <Navigate to="/reset-password/new" replace />;
    case "dead":
      return <ResetRequest isLinkDead />;
    case "unreachable":
      return <UnreachablePage onRetry={() => setState("opening")} />;
  }
}
