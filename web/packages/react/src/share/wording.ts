// The API's answers as notices, in the admin's language.

import { type BulkResult, GuestpassError } from "@guestpass/client";

import type { DialogWords } from "../strings/dialog/index.js";
import type { Notice } from "./Notices.js";

const OUTAGES = ["network_error", "unexpected_response", "upstream_unavailable"];

/** `action` names what was tried, since the answer may come when the admin has moved on. */
export function failureNotice(t: DialogWords, error: unknown, action?: string): Notice {
  const text =
    error instanceof GuestpassError ? reason(t, error.code, error.message) : t("error.unreachable");
  return { variant: "error", text: action ? t("error.action", { action, reason: text }) : text };
}

export function resultNotices(t: DialogWords, results: BulkResult[]): Notice[] {
  // Two spellings of one address share an invite, and only the first is mailed.
  const kinds = new Map(
    results
      .filter((result) => "inviteMode" in result)
      .reverse()
      .map(({ email, inviteMode, mailed }) => [email, mailed ? inviteMode : "unmailed"]),
  );
  const notices = (["setup", "notification", "unmailed"] as const).flatMap((kind): Notice[] => {
    const [email, ...others] = [...kinds.keys()].filter((each) => kinds.get(each) === kind);
    if (!email) return [];
    const text = t(`invite.${kind}`, { count: others.length + 1, email });
    return [{ variant: kind === "unmailed" ? "info" : "success", text }];
  });
  const details = results
    .filter((result) => "code" in result)
    .map(({ email, code, error }) => t("invite.failedLine", { email, reason: reason(t, code, error) }));
  if (details.length === 0) return notices;
  return [...notices, { variant: "error", text: t("invite.failed", { count: details.length }), details }];
}

/** A role that has no words of its own goes by its name. */
export function roleName(t: DialogWords, role: string): string {
  return t.find(`role.${role}`) ?? role;
}

function reason(t: DialogWords, code: string, sentence: string): string {
  // The host wrote this one for the admin to read.
  if (code === "refused_by_host") return sentence;
  if (OUTAGES.includes(code)) return t("error.unreachable");
  // A newer API may know more codes than this package.
  return t.find(`error.${code}`) ?? t("error.refused", { code });
}
