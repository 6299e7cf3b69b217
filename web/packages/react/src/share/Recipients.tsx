import { type ReactNode, useId } from "react";

import { isWellFormed } from "../addresses/cells.js";
import type { Recipient, Remark } from "../addresses/reading.js";
import { useDialogWords } from "../strings/dialog/index.js";
import { MAX_ADDRESSES } from "./useSendInvites.js";

/** What was made of the box and the files, before anything is sent. */
export function Recipients({
  recipients,
  remarks,
}: {
  recipients: Recipient[];
  remarks: Remark[];
}): ReactNode {
  const t = useDialogWords();
  const valid = recipients
    .filter(({ text }) => isWellFormed(text))
    .map(({ text, name }) => (name ? `${name} <${text}>` : text));
  const mistyped = recipients.flatMap(({ text }) => (isWellFormed(text) ? [] : text));
  const about = (kind: Remark["kind"]): string[] =>
    remarks.flatMap((remark) => (remark.kind === kind ? remark.text : []));
  const [heading] = about("roleColumn");
  return (
    <div className="gp-recipients">
      <Group kind="valid" items={valid} />
      <Group kind="mistyped" items={mistyped} />
      <Group kind="noAddress" items={about("noAddress")} />
      <Group kind="strayQuote" items={about("strayQuote")} />
      {heading && <p aria-live="polite">{t("preview.roleColumn", { heading })}</p>}
    </div>
  );
}

function Group({
  kind,
  items,
}: {
  kind: "valid" | "mistyped" | "noAddress" | "strayQuote";
  items: string[];
}): ReactNode {
  const t = useDialogWords();
  const id = useId();
  if (items.length === 0) return null;
  return (
    <div data-kind={kind}>
      <p id={id} aria-live="polite">
        {kind === "valid" && items.length > MAX_ADDRESSES
          ? t("invite.tooMany", { max: MAX_ADDRESSES })
          : t(`preview.${kind}`, { count: items.length })}
      </p>
      {/* Focusable, so that the keyboard can scroll a long one. */}
      <ul aria-labelledby={id} tabIndex={0}>
        {items.slice(0, MAX_ADDRESSES).map((item, index) => (
          <li key={index}>{item}</li>
        ))}
      </ul>
    </div>
  );
}
