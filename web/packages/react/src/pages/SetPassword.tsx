"use client";

import { useQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";

import { useSetup } from "../context.js";
import { ASKED_ONCE } from "../queryClient.js";
import { useReportLocale } from "../strings/inviteLocale.js";
import { Spinner } from "../ui/Spinner.js";
import { DeadLink } from "./DeadLink.js";
import { linkProblem } from "./linkProblem.js";
import { MemberInvite } from "./MemberInvite.js";
import { paramsOf, usePageUrl } from "./pageUrl.js";
import { SetPasswordForm } from "./SetPasswordForm.js";
import { Unreachable } from "./Unreachable.js";

export interface SetPasswordProps {
  /** Called once the invited person is signed in and has access: by this link, or by an earlier one. */
  onDone?: (result: { tabloId: string }) => void;
  /** Called instead when only the password is set. The page then says so, and links to the sign-in page. */
  onSignInNeeded?: (result: { tabloId: string }) => void;
  /** By default the `token` in the page's query or fragment. */
  token?: string;
  /** For an invited member without a session: your own way to sign in. By default `SignIn`. */
  signedOut?: ReactNode;
  /** For an invited member who has yet to show a second factor. By default a form for an authenticator app's code. */
  secondFactor?: ReactNode;
}

/** The page that a setup link opens. The token stays in the URL, so that a reload works. */
export function SetPassword({ token: given, ...props }: SetPasswordProps): ReactNode {
  const url = usePageUrl();
  const found = (given ?? (url && (paramsOf(url).get("token") ?? "")))?.trim();
  // Kept, because a router may change the address a moment before it takes this page away.
  const [token, setToken] = useState(found);
  if (found !== token && (found || token === undefined)) setToken(found);

  if (token === undefined) return <Spinner />;
  if (token === "") return <DeadLink refusal={null} token="" />;
  return <SetupLink key={token} token={token} {...props} />;
}

function SetupLink({ token, ...props }: SetPasswordProps & { token: string }): ReactNode {
  const { api, queries } = useSetup();
  const check = useQuery(
    {
      queryKey: ["setup", token],
      queryFn: ({ signal }) => api.getSetupDetails(token, { signal }),
      ...ASKED_ONCE,
    },
    queries,
  );

  const { data: details } = check;
  useReportLocale(details?.locale, details?.hasAccount === false);
  if (details?.hasAccount) return <MemberInvite token={token} details={details} {...props} />;
  if (details) return <SetPasswordForm token={token} details={details} {...props} />;
  if (!check.isError) return <Spinner />;
  return linkProblem(check.error) ? (
    <DeadLink {...props} refusal={check.error} token={token} />
  ) : (
    <Unreachable onRetry={() => void check.refetch()} />
  );
}
