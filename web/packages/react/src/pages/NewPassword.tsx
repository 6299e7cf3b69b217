"use client";

import { useQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";

import { useSetup } from "../context.js";
import { ASKED_ONCE } from "../queryClient.js";
import { usePageWords } from "../strings/pages/index.js";
import { Link } from "../ui/Link.js";
import { Page } from "../ui/Page.js";
import { Spinner } from "../ui/Spinner.js";
import { NewPasswordForm } from "./NewPasswordForm.js";
import { isFreshFromLink } from "./recoveryLink.js";
import { ResetRequest } from "./ResetRequest.js";

export interface NewPasswordProps {
  /** Called once the new password is saved, unless the page goes back to an invite that its owner came from. */
  onDone?: () => void;
}

/** The second step of `ResetPassword`: for someone whom a recovery link has just signed in. */
export function NewPassword({ onDone }: NewPasswordProps): ReactNode {
  const { current } = useSetup().session;
  if (current === undefined) return <Spinner />;
  if (current === null) return <ResetRequest isLinkDead />;
  return <ForUser key={current.user.id} userId={current.user.id} onDone={onDone} />;
}

function ForUser({ userId, onDone }: NewPasswordProps & { userId: string }): ReactNode {
  const { auth, session, queries } = useSetup();
  const t = usePageWords();
  const isFresh = useQuery(
    { queryKey: ["recovered", userId], queryFn: () => isFreshFromLink(auth), ...ASKED_ONCE },
    queries,
  );
  // Kept, because saving the password ends the recovery.
  const [isOpen, setOpen] = useState(false);
  if (!isOpen && (isFresh.data || session.recoveredUserId === userId)) setOpen(true);

  if (isOpen) return <NewPasswordForm onDone={onDone} />;
  if (isFresh.isPending) return <Spinner />;
  return (
    <Page title={t("reset.title")}>
      <p>{t("reset.linkNeeded")}</p>
      <Link to="resetPassword" className="gp-button">
        {t("reset.askForLink")}
      </Link>
    </Page>
  );
}
