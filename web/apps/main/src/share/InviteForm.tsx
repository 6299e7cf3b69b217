import { Button } from "@guestpass/app-kit";
import { useBulkInvite, useInvite } from "@guestpass/client/react";
import { type KeyboardEvent, type ReactNode, type SubmitEvent, useId, useState } from "react";
import { useTranslation } from "react-i18next";

import type { Notice, SharePartProps } from "./Notices";
import { parseAddresses } from "./parseAddresses";
import { bulkNotices, failureNotice, invitedNotice } from "./wording";

const MAX_ADDRESSES = 500;
const MAIL_LANGUAGES = { en: "English", fr: "Français", de: "Deutsch", es: "Español" };

export function InviteForm({ tabloId, onOutcome }: SharePartProps): ReactNode {
  const { t, i18n } = useTranslation("main");
  const id = useId();
  const inviteOne = useInvite(tabloId);
  const inviteMany = useBulkInvite(tabloId);
  const [text, setText] = useState("");
  const [locale, setLocale] = useState(i18n.language);
  const emails = parseAddresses(text);
  const isPending = inviteOne.isPending || inviteMany.isPending;

  async function invite(): Promise<Notice[]> {
    const [email] = emails;
    if (email === undefined) return [{ variant: "error", text: t("invite.empty") }];
    if (emails.length > MAX_ADDRESSES)
      return [{ variant: "error", text: t("invite.tooMany", { max: MAX_ADDRESSES }) }];
    if (emails.length === 1) {
      const { inviteMode } = await inviteOne.mutateAsync({ email, locale });
      setText("");
      return [invitedNotice(t, inviteMode, emails)];
    }
    const { results } = await inviteMany.mutateAsync({ emails, locale });
    // Those that failed stay in the box, to be corrected and sent again.
    setText(
      results
        .filter((result) => "code" in result)
        .map((result) => result.email)
        .join("\n"),
    );
    return bulkNotices(t, results);
  }

  function submit(event: SubmitEvent): void {
    event.preventDefault();
    if (isPending) return;
    onOutcome([]);
    invite().then(onOutcome, (error: unknown) => onOutcome([failureNotice(t, error)]));
  }

  return (
    <form onSubmit={submit}>
      <div className="gp-field">
        <label htmlFor={id} className="gp-label">
          {t("invite.label")}
        </label>
        <textarea
          id={id}
          aria-describedby={`${id}-hint`}
          className="gp-input field-sizing-content max-h-40 min-h-17 resize-none"
          placeholder={t("invite.placeholder")}
          inputMode="email"
          enterKeyHint="send"
          autoCapitalize="none"
          spellCheck={false}
          readOnly={isPending}
          value={text}
          onChange={(event) => setText(event.target.value)}
          onKeyDown={submitOnEnter}
        />
        <p id={`${id}-hint`} className="gp-note">
          {t("invite.hint")}
        </p>
      </div>
      <div className="mt-3 flex flex-col gap-3 sm:flex-row sm:items-center sm:justify-between">
        <div className="flex items-center gap-2 text-sm text-muted">
          <label htmlFor={`${id}-locale`}>{t("invite.language")}</label>
          <select
            id={`${id}-locale`}
            className="gp-input min-h-9 w-auto px-2 py-1 sm:text-sm"
            value={locale}
            onChange={(event) => setLocale(event.target.value)}
          >
            {Object.entries(MAIL_LANGUAGES).map(([code, name]) => (
              <option key={code} value={code} lang={code}>
                {name}
              </option>
            ))}
          </select>
        </div>
        <Button type="submit" isPending={isPending}>
          {t("invite.submit", { count: Math.max(emails.length, 1) })}
        </Button>
      </div>
    </form>
  );
}

/** As in a one-line field. Shift+Enter starts a new line. */
function submitOnEnter(event: KeyboardEvent<HTMLTextAreaElement>): void {
  if (event.key !== "Enter" || event.shiftKey || event.nativeEvent.isComposing) return;
  event.preventDefault();
  event.currentTarget.form?.requestSubmit();
}
