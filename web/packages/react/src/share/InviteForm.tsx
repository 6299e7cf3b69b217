import { ChevronRight } from "lucide-react";
import { type ReactNode, type SyntheticEvent, useId, useMemo, useRef, useState } from "react";
import { flushSync } from "react-dom";

import { isWellFormed, readAddresses } from "../addresses/parseAddresses.js";
import { type Answers, chosenEntries } from "../addresses/reading.js";
import { useSetup } from "../context.js";
import { useDialogWords } from "../strings/dialog/index.js";
import { builtInLanguage, LANGUAGES } from "../strings/locale.js";
import { Button } from "../ui/Button.js";
import { EndField, RoleField } from "./AccessFields.js";
import { AddressField } from "./AddressField.js";
import { endOf, isUsableEnd } from "./days.js";
import { type DraftProps, EMPTY_DRAFT } from "./draft.js";
import { Field } from "./Field.js";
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
  onOutcome,
  draft,
  onEdit,
  onFiles,
}: InviteFormProps): ReactNode {
  const setup = useSetup();
  const t = useDialogWords();
  const termsId = useId();
  const endInput = useRef<HTMLInputElement>(null);
  const messageInput = useRef<HTMLTextAreaElement>(null);
  const { send, isPending } = useSendInvites(tabloId);
  const [isUnfolded, setUnfolded] = useState(Boolean(draft.role || draft.lastDay || draft.message));
  const [isEndInvalid, setEndInvalid] = useState(false);

  const { files, answers } = draft;
  const typed = useMemo(() => readAddresses(draft.addresses), [draft.addresses]);
  const entries = useMemo(
    () =>
      chosenEntries(
        [typed, ...files].flatMap((reading) => reading.entries),
        answers,
      ),
    [typed, files, answers],
  );
  const answering = { answers, onAnswer: (all: Answers): void => onEdit({ answers: all }) };
  const isOneAsTyped = entries.length === 1 && entries[0] === draft.addresses.trim();
  const ownLocale = builtInLanguage(setup.locale) ?? setup.locale;
  const locale = draft.locale ?? ownLocale;
  const message = draft.message.trim();
  const [length, max] = [Array.from(message).length, options?.messageMaxLength ?? Infinity];

  async function submit(event: SyntheticEvent): Promise<void> {
    event.preventDefault();
    if (isPending) return;
    onOutcome([]);
    const unanswered = event.currentTarget.querySelector<HTMLElement>("[data-open] input");
    if (unanswered) {
      onOutcome([{ variant: "error", text: t("choose.first") }]);
      unanswered.focus();
      return;
    }
    const isEndUsable = !endInput.current || isUsableEnd(endInput.current);
    setEndInvalid(!isEndUsable);
    if (!isEndUsable || length > max) {
      flushSync(() => setUnfolded(true));
      (isEndUsable ? messageInput : endInput).current?.focus();
      return;
    }
    const { notices, refused } = await send(entries, {
      locale,
      role: draft.role || undefined,
      accessEndsAt: draft.lastDay ? endOf(draft.lastDay) : undefined,
      message: message || undefined,
    });
    // Those that failed stay in the box with their terms, to be corrected and sent again.
    if (refused) onEdit(refused.length > 0 ? { addresses: refused.join("\n"), files: [] } : EMPTY_DRAFT);
    onOutcome(notices);
  }

  return (
    <form className="gp-invite" noValidate onSubmit={(event) => void submit(event)}>
      <AddressField
        value={draft.addresses}
        onChange={(addresses) => onEdit({ addresses })}
        onFiles={onFiles}
        isReadOnly={isPending}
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
      {entries.length > 0 && !isOneAsTyped && <Recipients entries={entries} />}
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
          <RoleField
            isOptional
            roles={options?.roles ?? []}
            value={draft.role}
            onChange={(role) => onEdit({ role })}
          />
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
              readOnly={isPending}
              value={draft.message}
              onChange={(event) => onEdit({ message: event.target.value })}
            />
          )}
        </Field>
      </div>
      <div className="gp-invite-bar">
        <MailLanguage own={ownLocale} value={locale} onChange={(chosen) => onEdit({ locale: chosen })} />
        <Button type="submit" isPending={isPending}>
          {t("invite.submit", { count: Math.max(entries.filter(isWellFormed).length, 1) })}
        </Button>
      </div>
    </form>
  );
}

/** The built-in languages and the dialog's own, for which the API may have the host's templates. */
function MailLanguage(props: { own: string; value: string; onChange: (locale: string) => void }): ReactNode {
  const { own, value, onChange } = props;
  const t = useDialogWords();
  const ownName = new Intl.DisplayNames(own, { type: "language" }).of(own) ?? own;
  return (
    <Field label={t("invite.language")}>
      {(control) => (
        <select {...control} value={value} onChange={(event) => onChange(event.target.value)}>
          {Object.entries({ [own]: ownName, ...LANGUAGES }).map(([code, name]) => (
            <option key={code} value={code} lang={code}>
              {name}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}
