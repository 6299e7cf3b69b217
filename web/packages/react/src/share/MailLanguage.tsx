import type { InviteOptions } from "@guestpass/client";
import type { ReactNode } from "react";

import { useDialogWords } from "../strings/dialog/index.js";
import { LANGUAGES } from "../strings/locale.js";
import { Field } from "./Field.js";

interface MailLanguageProps {
  options: InviteOptions | undefined;
  /** Empty leaves it to the API. */
  value: string;
  onChange: (locale: string) => void;
}

export function MailLanguage({ value, onChange }: MailLanguageProps): ReactNode {
  const t = useDialogWords();
  return (
    <Field label={t("invite.language")}>
      {(control) => (
        <select {...control} value={value} onChange={(event) => onChange(event.target.value)}>
          <option value="">{t("invite.usualLanguage")}</option>
          {Object.entries(LANGUAGES).map(([code, name]) => (
            <option key={code} value={code} lang={code}>
              {name}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}
