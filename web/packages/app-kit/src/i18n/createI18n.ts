import { createInstance, type i18n, type ResourceLanguage } from "i18next";

import { en } from "./en";
import { fr } from "./fr";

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

type Language = "en" | "fr";

/** An app's own namespace, in each language. */
export type AppMessages = Record<Language, ResourceLanguage>;

const STORAGE_KEY = "guestpass.language";

export function createI18n(messages: AppMessages): i18n {
  const instance = createInstance();
  instance.on("languageChanged", (language) => {
    document.documentElement.lang = language;
  });
  void instance.init({
    lng: preferredLanguage(),
    fallbackLng: "en",
    defaultNS: "kit",
    resources: { en: { kit: en, ...messages.en }, fr: { kit: fr, ...messages.fr } },
    // React escapes the text, and no message is ever parsed as markup.
    interpolation: { escapeValue: false },
    initAsync: false,
  });
  return instance;
}

export function chooseLanguage(instance: i18n, language: Language): void {
  void instance.changeLanguage(language);
  try {
    localStorage.setItem(STORAGE_KEY, language);
  } catch {
    // The choice then lasts until the page is reloaded.
  }
}

function preferredLanguage(): Language {
  const tags = [savedLanguage(), ...navigator.languages];
  return tags.map((tag) => tag?.split("-")[0]).find((code) => code === "en" || code === "fr") ?? "en";
}

function savedLanguage(): string | null {
  try {
    return localStorage.getItem(STORAGE_KEY);
  } catch {
    return null;
  }
}
