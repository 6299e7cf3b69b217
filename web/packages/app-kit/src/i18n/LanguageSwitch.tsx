import type { ReactNode } from "react";
import { useTranslation } from "react-i18next";

import { chooseLanguage } from "./createI18n";

/** Names the other language in that language, for someone who cannot read this one. */
export function LanguageSwitch(): ReactNode {
  const { i18n } = useTranslation();
  const [code, name] = i18n.language === "fr" ? (["en", "English"] as const) : (["fr", "Français"] as const);
  return (
    <button
      type="button"
      lang={code}
      aria-label={name}
      title={name}
      className="gp-icon-button text-xs font-semibold uppercase"
      onClick={() => chooseLanguage(i18n, code)}
    >
      {code}
    </button>
  );
}
