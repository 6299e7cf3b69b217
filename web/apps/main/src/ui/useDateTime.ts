import { useTranslation } from "react-i18next";

/** Formats the API's times in the page's language and the visitor's time zone. */
export function useDateTime(): (time: string) => string {
  const { i18n } = useTranslation();
  // The browser's variant of that language, so that en-GB gets its own order of day and month.
  const locale = navigator.languages.find((tag) => tag.startsWith(`${i18n.language}-`)) ?? i18n.language;
  const format = new Intl.DateTimeFormat(locale, { dateStyle: "medium", timeStyle: "short" });
  return (time) => format.format(new Date(time));
}
