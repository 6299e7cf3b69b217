import type { components } from "./schema.js";

type ErrorBody = components["schemas"]["ErrorBody"];

/**
 * The API's codes, and two of the client's own: `network_error` when no answer came in time, and
 * `unexpected_response` when the answer was not the API's (a proxy's error page, say).
 */
export type GuestpassErrorCode = ErrorBody["code"] | "network_error" | "unexpected_response";

interface Details {
  status?: number;
  reasons?: readonly string[];
  link?: ErrorBody["link"];
  retryAfterSeconds?: number;
  cause?: unknown;
}

/** Why a call failed. Go by `code`: `message` is English, for logs. */
export class GuestpassError extends Error {
  override readonly name = "GuestpassError";
  readonly code: GuestpassErrorCode;
  /** Undefined when there was no answer. */
  readonly status: number | undefined;
  /** What is wrong with a `weak_password`, or with a link that `getSetupDetails` refuses. */
  readonly reasons: readonly string[];
  /** What may still be said of such a link. */
  readonly link: ErrorBody["link"];
  readonly retryAfterSeconds: number | undefined;

  constructor(code: GuestpassErrorCode, message: string, details: Details = {}) {
    super(message, { cause: details.cause });
    this.code = code;
    this.status = details.status;
    this.reasons = details.reasons ?? [];
    this.link = details.link;
    this.retryAfterSeconds = details.retryAfterSeconds;
  }
}

export function errorFromResponse({ status, headers }: Response, body: unknown): GuestpassError {
  const retryAfter = headers.get("retry-after") ?? "";
  const details = { status, retryAfterSeconds: /^\d+$/.test(retryAfter) ? Number(retryAfter) : undefined };
  return isErrorBody(body)
    ? new GuestpassError(body.code, body.error, { ...details, reasons: body.reasons, link: body.link })
    : new GuestpassError("unexpected_response", `The answer (${status}) is not from guestpass.`, details);
}

function isErrorBody(body: unknown): body is ErrorBody {
  const { code, error } = (body ?? {}) as Record<string, unknown>;
  return typeof code === "string" && typeof error === "string";
}
