import { errorFromResponse, GuestpassError } from "./error.js";

interface Answer<T> {
  data?: T;
  error?: unknown;
  response: Response;
}

/** Makes one request under a deadline. Every failure is a `GuestpassError`, but for the caller's own abort. */
export async function send<T extends object>(
  request: (signal: AbortSignal) => Promise<Answer<T>>,
  timeoutMs: number,
  callerSignal?: AbortSignal,
): Promise<T> {
  callerSignal?.throwIfAborted();
  // By hand, since `AbortSignal.any` is missing from Safari before 17.4.
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  const deadline = setTimeout(abort, timeoutMs);
  callerSignal?.addEventListener("abort", abort);

  let answer: Answer<T>;
  try {
    answer = await request(controller.signal);
  } catch (cause) {
    callerSignal?.throwIfAborted();
    throw cause instanceof SyntaxError
      ? new GuestpassError("unexpected_response", "The answer is not JSON.", { cause })
      : new GuestpassError("network_error", "guestpass did not answer.", { cause });
  } finally {
    clearTimeout(deadline);
    callerSignal?.removeEventListener("abort", abort);
  }
  if (answer.data) return answer.data;
  throw errorFromResponse(answer.response, answer.error);
}
