import type { InviteRequest } from "@guestpass/client";
import { useBulkInvite, useInvite } from "@guestpass/client/react";

import { useDialogWords } from "../strings/dialog/index.js";
import { inviteAll } from "./inviteAll.js";
import type { Notice } from "./Notices.js";
import { bulkNotices, failureNotice, invitedNotice } from "./wording.js";

export const MAX_ADDRESSES = 500;

interface Outcome {
  notices: Notice[];
  /** The addresses that were refused or not sent, or undefined if the request as a whole came to nothing. */
  refused?: string[];
}

type Send = (emails: string[], terms: Omit<InviteRequest, "email">) => Promise<Outcome>;

/** Invites one address or many, and puts the answer into words. It never rejects. */
export function useSendInvites(tabloId: string): { send: Send; isPending: boolean } {
  const t = useDialogWords();
  const inviteOne = useInvite(tabloId);
  const inviteMany = useBulkInvite(tabloId);

  const attempt: Send = async (emails, terms) => {
    const [email] = emails;
    if (email === undefined) return { notices: [{ variant: "error", text: t("invite.empty") }] };
    if (emails.length > MAX_ADDRESSES) {
      return { notices: [{ variant: "error", text: t("invite.tooMany", { max: MAX_ADDRESSES }) }] };
    }
    if (emails.length === 1) {
      const { inviteMode } = await inviteOne.mutateAsync({ email, ...terms });
      return { notices: [invitedNotice(t, inviteMode, emails)], refused: [] };
    }
    const { results, stopped } = await inviteAll(emails, (part) =>
      inviteMany.mutateAsync({ emails: part, ...terms }),
    );
    const refused = results.filter((result) => "code" in result).map((result) => result.email);
    const notices = bulkNotices(t, results);
    if (!stopped) return { notices, refused };
    return {
      notices: [...notices, failureNotice(t, stopped.error)],
      refused: [...refused, ...stopped.unsent],
    };
  };

  return {
    send: (emails, terms) =>
      attempt(emails, terms).catch((error: unknown) => ({ notices: [failureNotice(t, error)] })),
    isPending: inviteOne.isPending || inviteMany.isPending,
  };
}
