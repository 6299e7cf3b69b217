import { createInstance, type i18n, type ResourceKey } from "i18next";

import { attempt } from "../attempt";
import { de } from "./de";
import { en } from "./en";
import { es } from "./es";
import { fr } from "./fr";
import { pt } from "./pt";

declare global {
  /** The messages' types by namespace. Each app adds its own. */
  interface Translations {
    kit: typeof en;
  }
}

declare module "i18next" {
  interface CustomTypeOptions {
    defaultNS: "kit";
    resources: Translations;
  }
}

/** Each under its own name, for someone who cannot read the current one. */
export const LANGUAGES = { en: "English", fr: "Français", de: "Deutsch", es: "Español", pt: "Português" };

type Language = keyof typeof LANGUAGES;

/** An app's own messages. */
export interface AppMessages {
  namespace: string;
  languages: Record<Language, ResourceKey>;
}

/** Where a language comes from, the strongest first. After these, the browser chooses. */
const STORAGE_KEYS = { choice: "guestpass.language", invite: "guestpass.language.ofInvite" };

export function createI18n({ namespace, languages }: AppMessages): i18n {
  const instance = createInstance();
  instance.on("languageChanged", (language) => {
    document.documentElement.lang = language;
  });
  const resources = Object.entries({ en, fr, de, es, pt }).map(
    ([code, kit]) => [code, { kit, [namespace]: languages[code as Language] }] as const,
  );
  void instance.init({
    lng: firstKnown([saved("choice"), saved("invite"), ...navigator.languages]) ?? "en",
    fallbackLng: "en",
    defaultNS: "kit",
    resources: Object.fromEntries(resources),
    // React escapes the text, and no message is ever parsed as markup.
    interpolation: { escapeValue: false },
    initAsync: false,
  });
  return instance;
}

export function setLanguage(instance: i18n, tag: string, source: keyof typeof STORAGE_KEYS): void {
  // Without storage, it lasts until the page is reloaded.
  attempt(() => localStorage.setItem(STORAGE_KEYS[source], tag));
  const language = firstKnown(source === "choice" ? [tag] : [saved("choice"), tag]);
  if (language) void instance.changeLanguage(language);
}

function firstKnown(tags: (string | null | undefined)[]): string | undefined {
  return tags.map((tag) => tag?.split("-")[0] ?? "").find((code) => Object.hasOwn(LANGUAGES, code));
}

function saved(source: keyof typeof STORAGE_KEYS): string | null | undefined {
  return attempt(() => localStorage.getItem(STORAGE_KEYS[source]));
}
