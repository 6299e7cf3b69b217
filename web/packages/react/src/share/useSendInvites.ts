import type { BulkRequest } from "@guestpass/client";
import { useBulkInvite, useInvite } from "@guestpass/client/react";

import { isWellFormed } from "../addresses/cells.js";
import type { Recipient } from "../addresses/reading.js";
import { useDialogWords } from "../strings/dialog/index.js";
import { inviteAll } from "./inviteAll.js";
import type { Notice } from "./Notices.js";
import { failureNotice, resultNotices } from "./wording.js";

export const MAX_ADDRESSES = 500;

interface Outcome {
  notices: Notice[];
  /** Those who will get no mail, or undefined if the request as a whole came to nothing. */
  left?: Recipient[];
}

type Send = (recipients: Recipient[], terms: Omit<BulkRequest, "emails" | "names">) => Promise<Outcome>;

/** Invites those whose address is well formed, and puts the answer into words. It never rejects. */
export function useSendInvites(tabloId: string): Send {
  const t = useDialogWords();
  const inviteOne = useInvite(tabloId);
  const inviteMany = useBulkInvite(tabloId);
  const refusal = (text: string): Outcome => ({ notices: [{ variant: "error", text }] });

  const attempt: Send = async (recipients, terms) => {
    const sendable = recipients.filter(({ text }) => isWellFormed(text));
    const [first] = sendable;
    if (recipients.length === 0) return refusal(t("invite.empty"));
    if (sendable.length > MAX_ADDRESSES) return refusal(t("invite.tooMany", { max: MAX_ADDRESSES }));
    if (recipients.length === 1) {
      if (!first) return refusal(t("error.invalid_email"));
      const result = await inviteOne.mutateAsync({ email: first.text, name: first.name, ...terms });
      return {
        notices: resultNotices(t, [{ ...result, email: first.text }]),
        left: result.mailed ? [] : recipients,
      };
    }
    const { results, stopped } = await inviteAll(sendable, (part) =>
      inviteMany.mutateAsync({ ...listOf(part), ...terms }),
    );
    // The results are in the order of the request.
    const isMailed = results.map((result) => "mailed" in result && result.mailed);
    const done = new Set(sendable.filter((_, index) => isMailed[index]));
    const mistyped = recipients
      .filter(({ text }) => !isWellFormed(text))
      .map(({ text }) => ({ email: text, code: "invalid_email" as const, error: "" }));
    const notices = resultNotices(t, [...results, ...mistyped]);
    return {
      notices: stopped ? [...notices, failureNotice(t, stopped.error)] : notices,
      left: recipients.filter((recipient) => !done.has(recipient)),
    };
  };

  return (recipients, terms) =>
    attempt(recipients, terms).catch((error: unknown) => ({ notices: [failureNotice(t, error)] }));
}

function listOf(recipients: Recipient[]): Pick<BulkRequest, "emails" | "names"> {
  const names = recipients.flatMap(({ text, name }) => (name ? [[text, name] as const] : []));
  return {
    emails: recipients.map(({ text }) => text),
    names: names.length > 0 ? Object.fromEntries(names) : undefined,
  };
}
