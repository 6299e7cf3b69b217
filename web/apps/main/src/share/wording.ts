// The API's answers as notices, in the admin's language.

import { type BulkResult, GuestpassError, type GuestpassErrorCode, type InviteMode } from "@guestpass/client";
import type { TFunction } from "i18next";

import { en } from "../i18n/en";
import type { Notice } from "./Notices";

type T = TFunction<"main">;

export function invitedNotice(t: T, inviteMode: InviteMode, emails: string[]): Notice {
  return {
    variant: "success",
    text: t(`invite.sent.${inviteMode}`, { count: emails.length, email: emails[0] ?? "" }),
  };
}

export function failureNotice(t: T, error: unknown): Notice {
  return { variant: "error", text: reason(t, error instanceof GuestpassError ? error.code : undefined) };
}

export function bulkNotices(t: T, results: BulkResult[]): Notice[] {
  const notices = (["setup", "notification"] as const).flatMap((mode) => {
    const invited = results.filter((result) => "inviteMode" in result && result.inviteMode === mode);
    // Two spellings of one address share an invite.
    const emails = [...new Set(invited.map((result) => result.email))];
    return emails.length > 0 ? [invitedNotice(t, mode, emails)] : [];
  });
  const details = results
    .filter((result) => "code" in result)
    .map(({ email, code }) => t("invite.failedLine", { email, reason: reason(t, code) }));
  if (details.length === 0) return notices;
  return [...notices, { variant: "error", text: t("invite.failed", { count: details.length }), details }];
}

function reason(t: T, code: GuestpassErrorCode | undefined): string {
  return t(hasMessage(code) ? `errors.${code}` : "errors.other");
}

function hasMessage(code: string | undefined): code is keyof typeof en.errors {
  return code !== undefined && Object.hasOwn(en.errors, code);
}
