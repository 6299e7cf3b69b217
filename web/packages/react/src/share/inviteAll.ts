import { type BulkResult, type BulkResults, GuestpassError } from "@guestpass/client";

/** The most that the API takes in one request when it runs as an Edge Function. */
const PART_SIZE = 50;

interface Progress {
  results: BulkResult[];
  /** Why the rest have no result. */
  stopped?: { error: unknown };
}

/** Sends one request, or else parts if the API refuses that many. Rejects only if no request was answered. */
export async function inviteAll<T>(
  people: T[],
  send: (people: T[]) => Promise<BulkResults>,
): Promise<Progress> {
  if (people.length === 0) return { results: [] };
  try {
    return await send(people);
  } catch (error) {
    const isInvalid = error instanceof GuestpassError && error.code === "invalid_request";
    if (!isInvalid || people.length <= PART_SIZE) throw error;
  }
  const results: BulkResult[] = [];
  for (let start = 0; start < people.length; start += PART_SIZE) {
    try {
      results.push(...(await send(people.slice(start, start + PART_SIZE))).results);
    } catch (error) {
      if (start === 0) throw error;
      return { results, stopped: { error } };
    }
  }
  return { results };
}
