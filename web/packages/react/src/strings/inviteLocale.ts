// The language of an invite and its mail, which the pages take over.

import { useEffect, useRef, useState, useSyncExternalStore } from "react";

import { useSetup } from "../context.js";
import { readStored, writeStored } from "../stored.js";
import { builtInLanguage } from "./locale.js";

const KEY = "inviteLocale";

/** For `Guestpass`: the language that a page reported, or else the last client's, if it is built in. */
export function useInviteLocale(
  onReport: ((locale: string) => void) | undefined,
): [locale: string | undefined, report: (locale: string) => void] {
  const [reported, report] = useState<string>();
  const told = useRef<string>(undefined);
  useEffect(() => {
    if (reported === undefined || reported === told.current) return;
    told.current = reported;
    onReport?.(reported);
  }, [reported, onReport]);

  const stored = useSyncExternalStore(
    ignoreChanges,
    () => readStored("localStorage", KEY),
    () => null,
  );
  const locale = reported ?? stored;
  return [locale && builtInLanguage(locale) ? locale : undefined, report];
}

/** For a page. A client's language is kept for their next sign-in. A member's is not, as they have their own app. */
export function useReportLocale(locale: string | null | undefined, isClient: boolean): void {
  const { reportLocale } = useSetup();
  useEffect(() => {
    if (!locale) return;
    reportLocale(locale);
    if (isClient) writeStored("localStorage", KEY, locale);
  }, [locale, isClient, reportLocale]);
}

function ignoreChanges(): () => void {
  return () => undefined;
}
