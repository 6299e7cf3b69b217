import { useSyncExternalStore } from "react";

/** Those of the built-in mail, each under its own name. */
export const LANGUAGES = {
  en: "English",
  fr: "Français",
  de: "Deutsch",
  es: "Español",
  pt: "Português",
} as const;

export type Language = keyof typeof LANGUAGES;

export function builtInLanguage(locale: string): Language | undefined {
  const code = languageOf(locale);
  return Object.hasOwn(LANGUAGES, code) ? (code as Language) : undefined;
}

/** A tag that `Intl` accepts: the one asked for, else the browser's. A server, and hydration, know no browser. */
export function useLocale(asked: string | undefined): string {
  const tag = asked === undefined ? undefined : canonical(asked);
  return useSyncExternalStore(
    onLanguageChange,
    () => browserLocale(tag),
    () => tag ?? "en",
  );
}

function browserLocale(asked: string | undefined): string {
  const tags = navigator.languages.flatMap((tag) => canonical(tag) ?? []);
  if (asked === undefined) return tags.find(builtInLanguage) ?? "en";
  // The browser's variant of a bare language, so that en-GB gets its own order of day and month.
  return tags.find((tag) => tag.startsWith(`${asked}-`)) ?? asked;
}

function languageOf(locale: string): string {
  return locale.replace(/-.*/, "");
}

function canonical(tag: string): string | undefined {
  try {
    return Intl.getCanonicalLocales(tag.replaceAll("_", "-"))[0];
  } catch {
    return undefined;
  }
}

function onLanguageChange(listener: () => void): () => void {
  window.addEventListener("languagechange", listener);
  return () => window.removeEventListener("languagechange", listener);
}
