import { GuestpassError } from "@guestpass/client";

export type LinkProblem = "invalid" | "expired" | "ended" | "cancelled" | "used" | "disabled";

/** Why the link is of no use, or undefined if the error says nothing about the link. */
export function linkProblem(error: unknown): LinkProblem | undefined {
  if (!(error instanceof GuestpassError)) return undefined;
  switch (error.code) {
    case "invite_not_found":
    case "not_found":
      return "invalid";
    case "invite_expired":
      return "expired";
    case "invite_cancelled":
      return "cancelled";
    case "invite_used":
      return "used";
    case "account_disabled":
      return "disabled";
    default:
      return undefined;
  }
}
