import type { InviteOptions } from "@guestpass/client";
import type { ReactNode } from "react";

import { useDialogWords } from "../strings/dialog/index.js";
import { LANGUAGES } from "../strings/locale.js";
import { Field } from "./Field.js";

interface MailLanguageProps {
  options: InviteOptions | undefined;
  /** Empty leaves it to the API: the language of the person's last invite, or else `DEFAULT_LOCALE`. */
  value: string;
  onChange: (locale: string) => void;
}

export function MailLanguage({ options, value, onChange }: MailLanguageProps): ReactNode {
  const t = useDialogWords();
  const locales = new Set([...(options?.locales ?? Object.keys(LANGUAGES)), ...(value ? [value] : [])]);
  return (
    <Field label={t("invite.language")}>
      {(control) => (
        <select {...control} value={value} onChange={(event) => onChange(event.target.value)}>
          <option value="">
            {options
              ? t("invite.usualLanguageOr", { language: ownName(options.defaultLocale) })
              : t("invite.usualLanguage")}
          </option>
          {[...locales].map((locale) => (
            <option key={locale} value={locale} lang={locale}>
              {ownName(locale)}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}

/** What a language calls itself. A host's folder of templates may have a name that `Intl` refuses. */
function ownName(locale: string): string {
  try {
    const name = new Intl.DisplayNames(locale, { type: "language" }).of(locale) ?? locale;
    return name.charAt(0).toUpperCase() + name.slice(1);
  } catch {
    return locale;
  }
}
