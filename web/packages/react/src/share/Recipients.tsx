import { type ReactNode, useId } from "react";

import { isWellFormed } from "../addresses/parseAddresses.js";
import { useDialogWords } from "../strings/dialog/index.js";
import { MAX_ADDRESSES } from "./useSendInvites.js";

/** What was made of the text in the box, before anything is sent. */
export function Recipients({ entries }: { entries: string[] }): ReactNode {
  return (
    <div className="gp-recipients">
      <Group kind="valid" entries={entries.filter(isWellFormed)} />
      <Group kind="mistyped" entries={entries.filter((entry) => !isWellFormed(entry))} />
    </div>
  );
}

function Group({ kind, entries }: { kind: "valid" | "mistyped"; entries: string[] }): ReactNode {
  const t = useDialogWords();
  const id = useId();
  if (entries.length === 0) return null;
  return (
    <div data-kind={kind}>
      <p id={id} aria-live="polite">
        {entries.length > MAX_ADDRESSES
          ? t("invite.tooMany", { max: MAX_ADDRESSES })
          : t(`preview.${kind}`, { count: entries.length })}
      </p>
      {/* Focusable, so that the keyboard can scroll a long one. */}
      <ul aria-labelledby={id} tabIndex={0}>
        {entries.slice(0, MAX_ADDRESSES).map((entry) => (
          <li key={entry}>{entry}</li>
        ))}
      </ul>
    </div>
  );
}
