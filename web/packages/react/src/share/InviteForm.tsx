import { ChevronRight } from "lucide-react";
import { type ReactNode, type SyntheticEvent, useId, useMemo, useRef, useState } from "react";
import { flushSync } from "react-dom";

import { isWellFormed } from "../addresses/cells.js";
import { readAddresses } from "../addresses/parseAddresses.js";
import { type Answers, recipientsOf, remarksOf } from "../addresses/reading.js";
import { useDialogWords } from "../strings/dialog/index.js";
import { Button } from "../ui/Button.js";
import { EndField, RoleField } from "./AccessFields.js";
import { AddressField } from "./AddressField.js";
import { endOf, isUsableEnd } from "./days.js";
import { afterSending, type DraftProps } from "./draft.js";
import { Field } from "./Field.js";
import { MailLanguage } from "./MailLanguage.js";
import type { Notice } from "./Notices.js";
import type { SharePartProps } from "./part.js";
import { Questions } from "./Questions.js";
import { Recipients } from "./Recipients.js";
import { useSendInvites } from "./useSendInvites.js";

interface InviteFormProps extends SharePartProps, DraftProps {
  onFiles: (files: File[]) => void;
}

export function InviteForm({
  tabloId,
  options,
  actions,
  draft,
  onEdit,
  onFiles,
}: InviteFormProps): ReactNode {
  const t = useDialogWords();
  const termsId = useId();
  const endInput = useRef<HTMLInputElement>(null);
  const messageInput = useRef<HTMLTextAreaElement>(null);
  const send = useSendInvites(tabloId);
  const isPending = actions.isRunning("invite");
  const [isUnfolded, setUnfolded] = useState(Boolean(draft.role || draft.lastDay || draft.message));
  const [isEndInvalid, setEndInvalid] = useState(false);

  const { files, answers } = draft;
  const typed = useMemo(() => readAddresses(draft.addresses), [draft.addresses]);
  const recipients = useMemo(
    () =>
      recipientsOf(
        [typed, ...files].flatMap((reading) => reading.entries),
        answers,
      ),
    [typed, files, answers],
  );
  const remarks = [typed, ...files].flatMap((reading) => remarksOf(reading, answers));
  const answering = { answers, onAnswer: (all: Answers): void => onEdit({ answers: all }) };
  const isOneAsTyped = recipients.length === 1 && recipients[0]?.text === draft.addresses.trim();
  const message = draft.message.trim();
  const [length, max] = [Array.from(message).length, options.data?.messageMaxLength ?? Infinity];

  function submit(event: SyntheticEvent): void {
    event.preventDefault();
    // A second press must not replace the confirmation of the first.
    const confirmed = actions.notices.filter(({ variant }) => draft.isJustSent && variant === "success");
    if (isPending || (confirmed.length > 0 && recipients.length === 0)) return;
    const unanswered = event.currentTarget.querySelector<HTMLElement>("[data-open] input");
    if (unanswered) {
      actions.show([{ variant: "error", text: t("choose.first") }]);
      unanswered.focus();
      return;
    }
    const isEndUsable = !endInput.current || isUsableEnd(endInput.current);
    setEndInvalid(!isEndUsable);
    if (!isEndUsable || length > max) {
      actions.show([]);
      flushSync(() => setUnfolded(true));
      (isEndUsable ? messageInput : endInput).current?.focus();
      return;
    }
    actions.run("invite", invite, confirmed);
  }

  async function invite(): Promise<Notice[]> {
    const { notices, left } = await send(recipients, {
      locale: draft.locale || undefined,
      role: draft.role || undefined,
      accessEndsAt: draft.lastDay ? endOf(draft.lastDay) : undefined,
      message: message || undefined,
    });
    if (left) onEdit((current) => afterSending(current, draft, left));
    return notices;
  }

  return (
    <form className="gp-invite" noValidate onSubmit={submit}>
      <AddressField
        value={draft.addresses}
        onChange={(addresses) => onEdit({ addresses })}
        onFiles={onFiles}
      />
      <Questions questions={typed.questions} {...answering} />
      {files.map((file, index) => (
        <div key={index} role="group" aria-label={file.name} className="gp-terms">
          <button
            type="button"
            className="gp-link gp-fold"
            onClick={() => onEdit({ files: files.filter((other) => other !== file) })}
          >
            {t("file.remove", { name: file.name })}
          </button>
          <Questions questions={file.questions} {...answering} />
        </div>
      ))}
      {(remarks.length > 0 || (recipients.length > 0 && !isOneAsTyped)) && (
        <Recipients recipients={recipients} remarks={remarks} />
      )}
      <button
        type="button"
        className="gp-link gp-fold"
        aria-expanded={isUnfolded}
        aria-controls={termsId}
        onClick={() => setUnfolded(!isUnfolded)}
      >
        <ChevronRight size={16} />
        {t("terms.summary")}
      </button>
      <div id={termsId} className="gp-terms" hidden={!isUnfolded}>
        <div className="gp-columns">
          <RoleField options={options} value={draft.role} onChange={(role) => onEdit({ role })} />
          <EndField
            inputRef={endInput}
            value={draft.lastDay}
            isInvalid={isEndInvalid}
            onChange={(lastDay) => {
              setEndInvalid(false);
              onEdit({ lastDay });
            }}
          />
        </div>
        <Field
          label={t("terms.message")}
          hint={t("terms.messageHint")}
          error={length > max ? t("terms.messageTooLong", { length, max }) : undefined}
        >
          {(control) => (
            <textarea
              {...control}
              ref={messageInput}
              value={draft.message}
              onChange={(event) => onEdit({ message: event.target.value })}
            />
          )}
        </Field>
      </div>
      <div className="gp-invite-bar">
        <MailLanguage options={options.data} value={draft.locale} onChange={(locale) => onEdit({ locale })} />
        <Button type="submit" isPending={isPending}>
          {t("invite.submit", {
            count: Math.max(recipients.filter(({ text }) => isWellFormed(text)).length, 1),
          })}
        </Button>
      </div>
    </form>
  );
}
