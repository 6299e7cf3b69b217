import { type BulkResult, type BulkResults, GuestpassError } from "@guestpass/client";

/** The most that the API takes in one request when it runs as an Edge Function. */
const PART_SIZE = 50;

interface Progress {
  results: BulkResult[];
  /** The addresses from the first part that failed, and why it did. */
  stopped?: { unsent: string[]; error: unknown };
}

/** Sends one request, or else parts if the API refuses that many. Rejects only if no request was answered. */
export async function inviteAll(
  emails: string[],
  send: (emails: string[]) => Promise<BulkResults>,
): Promise<Progress> {
  try {
    return await send(emails);
  } catch (error) {
    const isInvalid = error instanceof GuestpassError && error.code === "invalid_request";
    if (!isInvalid || emails.length <= PART_SIZE) throw error;
  }
  const results: BulkResult[] = [];
  for (let start = 0; start < emails.length; start += PART_SIZE) {
    try {
      results.push(...(await send(emails.slice(start, start + PART_SIZE))).results);
    } catch (error) {
      if (start === 0) throw error;
      return { results, stopped: { unsent: emails.slice(start), error } };
    }
  }
  return { results };
}
