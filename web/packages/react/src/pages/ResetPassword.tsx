"use client";

import { useQuery } from "@tanstack/react-query";
import { type ReactNode, useEffect, useState } from "react";

import { useSetup } from "../context.js";
import { ASKED_ONCE } from "../queryClient.js";
import { Spinner } from "../ui/Spinner.js";
import { NewPasswordForm } from "./NewPasswordForm.js";
import { usePageUrl } from "./pageUrl.js";
import { holdsRecoveryLink, openRecoveryLink } from "./recoveryLink.js";
import { ResetRequest } from "./ResetRequest.js";
import { Unreachable } from "./Unreachable.js";

export interface ResetPasswordProps {
  /** Called once the new password is saved, unless the page goes back to an invite that its owner came from. */
  onDone?: () => void;
  /** Where the mailed link leads: a page with this component, among Auth's redirect URLs. By default this page. */
  redirectTo?: string;
  /** For a host that shows `NewPassword` at an address of its own: called in place of showing it here. */
  onLinkOpened?: () => void;
}

/** Asks for a recovery mail and, when its link comes back, for the new password. */
export function ResetPassword(props: ResetPasswordProps): ReactNode {
  const current = usePageUrl();
  // The address as it was on arrival: opening a link takes the link out of it.
  const [url, setUrl] = useState(current);
  if (current !== undefined && current !== url && (!url || holdsRecoveryLink(current))) setUrl(current);
  return url === undefined ? <Spinner /> : <Recovery key={url} url={url} {...props} />;
}

function Recovery({
  url,
  onDone,
  redirectTo,
  onLinkOpened,
}: ResetPasswordProps & { url: string }): ReactNode {
  const { auth, session, queries } = useSetup();
  const link = useQuery(
    { queryKey: ["recovery", url], queryFn: () => openRecoveryLink(auth, url), ...ASKED_ONCE },
    queries,
  );
  const [isOpen, setOpen] = useState(false);
  const isRecovered = link.data === "open" || (link.data === "none" && session.recoveredUserId !== undefined);
  if (isRecovered && !isOpen) setOpen(true);

  if (isOpen) return onLinkOpened ? <Handover to={onLinkOpened} /> : <NewPasswordForm onDone={onDone} />;
  if (link.isError) return <Unreachable onRetry={() => void link.refetch()} />;
  if (link.isPending) return <Spinner />;
  return <ResetRequest isLinkDead={link.data === "dead"} redirectTo={redirectTo} />;
}

function Handover({ to }: { to: () => void }): ReactNode {
  const [first] = useState(() => to);
  useEffect(() => {
    first();
  }, [first]);
  return <Spinner />;
}
