import { type GuestpassClient, GuestpassError } from "@guestpass/client";

export type LinkProblem =
  "invalid" | "expired" | "notRenewable" | "ended" | "cancelled" | "used" | "disabled";

/** Why the link is of no use, or undefined if the error says nothing about the link. */
export function linkProblem(error: unknown): LinkProblem | undefined {
  if (!(error instanceof GuestpassError)) return undefined;
  if (error.reasons.includes("access_ended")) return "ended";
  switch (error.code) {
    case "invite_not_found":
    case "not_found":
      return "invalid";
    case "invite_expired":
      return error.reasons.includes("not_renewable") ? "notRenewable" : "expired";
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

/** Only the check of a link says all of why it is dead, so a call that was refused fails with that answer. */
export async function explained<T>(api: GuestpassClient, token: string, call: Promise<T>): Promise<T> {
  try {
    return await call;
  } catch (error) {
    if (!linkProblem(error) && !(error instanceof GuestpassError && error.code === "rate_limited"))
      throw error;
    const check: unknown = await api.getSetupDetails(token).catch((refusal: unknown) => refusal);
    const problem = linkProblem(check);
    // That a link has expired does not explain why it was not renewed.
    throw problem && problem !== "expired" ? check : error;
  }
}
