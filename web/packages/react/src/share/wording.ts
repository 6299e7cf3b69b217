// The API's answers as notices, in the admin's language.

import { type BulkResult, GuestpassError } from "@guestpass/client";

import type { DialogWords } from "../strings/dialog/index.js";
import type { Notice } from "./Notices.js";

const OUTAGES = ["network_error", "unexpected_response", "upstream_unavailable"];

/** `action` names what was tried, since the answer may come when the admin has moved on. */
export function failureNotice(t: DialogWords, error: unknown, action?: string): Notice {
  const text = reason(t, error instanceof GuestpassError ? error.code : "network_error");
  return { variant: "error", text: action ? t("error.action", { action, reason: text }) : text };
}

export function resultNotices(t: DialogWords, results: BulkResult[]): Notice[] {
  const notices = (["setup", "notification"] as const).flatMap((mode): Notice[] => {
    const invited = results.filter((result) => "inviteMode" in result && result.inviteMode === mode);
    // Two spellings of one address share an invite.
    const [email, ...others] = new Set(invited.map((result) => result.email));
    return email
      ? [{ variant: "success", text: t(`invite.${mode}`, { count: others.length + 1, email }) }]
      : [];
  });
  const details = results
    .filter((result) => "code" in result)
    .map(({ email, code }) => t("invite.failedLine", { email, reason: reason(t, code) }));
  if (details.length === 0) return notices;
  return [...notices, { variant: "error", text: t("invite.failed", { count: details.length }), details }];
}

/** A role that has no words of its own goes by its name. */
export function roleName(t: DialogWords, role: string): string {
  return t.find(`role.${role}`) ?? role;
}

function reason(t: DialogWords, code: string): string {
  if (OUTAGES.includes(code)) return t("error.unreachable");
  // A newer API may know more codes than this package.
  return t.find(`error.${code}`) ?? t("error.refused", { code });
}
