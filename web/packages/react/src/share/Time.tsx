import type { ReactNode } from "react";

import { useSetup } from "../context.js";

interface TimeProps {
  at: string;
  /** Puts the formatted time in a phrase. */
  phrase?: (time: string) => string;
  className?: string;
}

/** One of the API's times, in the dialog's language and the visitor's time zone. */
export function Time({ at, phrase = (time) => time, className }: TimeProps): ReactNode {
  const { locale } = useSetup();
  return (
    <time dateTime={at} className={className}>
      {phrase(formatTime(at, locale))}
    </time>
  );
}

export function formatTime(at: string, locale: string): string {
  return new Date(at).toLocaleString(locale, { dateStyle: "medium", timeStyle: "short" });
}
