import type { ReactNode } from "react";
import { useTranslation } from "react-i18next";

import { LANGUAGES, setLanguage } from "./createI18n";

/** The browser's own list, behind a button that has room only for the language's code. */
export function LanguageSwitch(): ReactNode {
  const { t, i18n } = useTranslation("kit");
  return (
    <span className="gp-icon-button relative outline-accent has-focus-visible:outline-2">
      <span aria-hidden className="text-xs font-semibold uppercase">
        {i18n.language}
      </span>
      <select
        aria-label={t("language")}
        className="absolute -inset-px size-[calc(100%+2px)] cursor-pointer bg-surface text-ink opacity-0"
        value={i18n.language}
        onChange={(event) => setLanguage(i18n, event.target.value, "choice")}
      >
        {Object.entries(LANGUAGES).map(([code, name]) => (
          <option key={code} value={code} lang={code}>
            {name}
          </option>
        ))}
      </select>
    </span>
  );
}
