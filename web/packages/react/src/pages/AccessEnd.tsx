import type { ReactNode } from "react";

import { useSetup } from "../context.js";
import { usePageWords } from "../strings/pages/index.js";

/** With the time, since the admin's midnight may be the middle of the reader's day. */
export function AccessEnd({ endsAt }: { endsAt: string }): ReactNode {
  const { locale } = useSetup();
  const t = usePageWords();
  const date = new Date(endsAt).toLocaleString(locale, { dateStyle: "long", timeStyle: "short" });
  return t("access.endsAt", { date });
}
