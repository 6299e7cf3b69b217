const TIMEOUT_MS = 20_000;

/** supabase-js waits for as long as the browser does. It does not repeat a request that was aborted. */
export async function fetchInTime(input: RequestInfo | URL, init?: RequestInit): Promise<Response> {
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  const deadline = setTimeout(abort, TIMEOUT_MS);
  init?.signal?.addEventListener("abort", abort);
  try {
    return await fetch(input, { ...init, signal: controller.signal });
  } finally {
    clearTimeout(deadline);
  }
}
