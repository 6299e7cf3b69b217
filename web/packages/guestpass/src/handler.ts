// The API as a function from a Request to a Response. Every rule is in the WebAssembly module.

import { type Exports, packed } from "./handler-module.js";
import type { Files, Host } from "./host.js";
import { compile, Instance, newSmtpSession } from "./instance.js";

export interface HandlerOptions {
  /** The path under which the handler is mounted, such as `/api/guestpass`. */
  basePath?: string | undefined;
  /** Keeps the host running after the response. Without it, a request's own mail is tried before its response. */
  waitUntil?: ((work: Promise<unknown>) => void) | undefined;
  /** Your own mail templates, by their paths in the templates' folder, such as `en/setup/body.html`. */
  templates?: Readonly<Record<string, string>> | undefined;
}

export type Settings = Readonly<Record<string, string | undefined>>;

const TEMPLATES_FOLDER = "templates";
const MOST_CHUNK_BYTES = 64 * 1024;

let compiled: Promise<WebAssembly.Module> | undefined;

/** The settings are checked at the first request. While one is wrong, the answer is 503 and the log names it. */
export function createHandler(
  settings: Settings,
  { basePath = "", waitUntil, templates = {} }: HandlerOptions = {},
): (request: Request) => Promise<Response> {
  const host = createHost(
    waitUntil ? settings : { ...settings, GUESTPASS_MAIL_BEFORE_REPLY: "true" },
    templates,
  );
  let instance: Instance<Exports> | undefined;

  return async (request) => {
    const module = await (compiled ??= compile(packed));
    if (!instance || instance.hasCrashed) instance = new Instance(packed, module, host);

    let respond: (response: Response) => void;
    const response = new Promise<Response>((resolve) => (respond = resolve));
    const head = { method: request.method, url: request.url, basePath, headers: [...request.headers].flat() };
    const reader = new BodyReader(request);
    const send = (status: number, headers: string[], body: Uint8Array<ArrayBuffer>) => {
      // Deno drops a connection whose request was not read to its end, and a caller must know not to reuse it.
      if (reader.hasUnread) headers.push("connection", "close");
      respond(new Response(body.length > 0 ? body : null, { status, headers: pairs(headers) }));
    };
    const work = instance
      .run((exports) => exports.answer(head, () => reader.next(), send))
      .then((hasAnswered) => {
        if (!hasAnswered) respond(unavailable(request, "A setting of guestpass is wrong. Its log names it."));
      })
      .catch(() => respond(unavailable(request, "guestpass failed while answering. Try again shortly.")));
    waitUntil?.(work);
    return response;
  };
}

function createHost(settings: Settings, templates: Readonly<Record<string, string>>): Host {
  const folder = Object.keys(templates).length > 0 ? { GUESTPASS_MAIL_TEMPLATES_DIR: TEMPLATES_FOLDER } : {};
  return {
    files: inMemory(templates),
    environment: () =>
      Object.entries({ ...settings, ...folder }).flatMap(([name, value]: [string, unknown]) =>
        ["string", "number", "boolean"].includes(typeof value) ? [name, String(value)] : [],
      ),
    print: (line) => console.log(line),
    printError: (line) => console.error(line),
    log: (level, line) => console[level](line),
    newSmtpSession,
  };
}

function inMemory(templates: Readonly<Record<string, string>>): Files {
  const files = new Map(
    Object.entries(templates).map(([name, text]) => [`${TEMPLATES_FOLDER}/${name}`, text]),
  );
  const below = (path: string) =>
    [...files.keys()]
      .filter((name) => name.startsWith(`${path}/`))
      .map((name) => name.slice(path.length + 1));
  const isFolder = (path: string) => below(path).length > 0;
  const refuse = () => {
    throw new Error(
      "a handler has no files. Set this for `guestpass function`, or give createHandler `templates`",
    );
  };
  return {
    read: (path) => new TextEncoder().encode(files.get(path) ?? refuse()),
    list: (path) =>
      isFolder(path) ? [...new Set(below(path).map((name) => name.replace(/\/.*/, "")))] : refuse(),
    exists: (path) => files.has(path) || isFolder(path),
    isFolder,
    write: refuse,
    rename: refuse,
    remove: refuse,
    createFolder: refuse,
  };
}

/** Nothing is read until the module asks, and it gets small pieces, so that its limits apply first. */
class BodyReader {
  hasUnread: boolean;
  readonly #request: Request;
  #reader: ReadableStreamDefaultReader<Uint8Array> | undefined;
  #rest: Uint8Array | undefined;

  constructor(request: Request) {
    const { headers } = request;
    this.hasUnread = Number(headers.get("content-length")) > 0 || headers.has("transfer-encoding");
    this.#request = request;
  }

  async next(): Promise<Uint8Array | undefined> {
    this.#reader ??= this.#request.body?.getReader();
    if (!this.#rest?.length) this.#rest = (await this.#reader?.read())?.value;
    const chunk = this.#rest?.subarray(0, MOST_CHUNK_BYTES);
    this.#rest = this.#rest?.subarray(MOST_CHUNK_BYTES);
    if (!chunk) this.hasUnread = false;
    return chunk;
  }
}

function pairs(list: string[]): [string, string][] {
  return list.flatMap((name, index): [string, string][] =>
    index % 2 ? [] : [[name, list[index + 1] ?? ""]],
  );
}

/** Any page may read this answer, since the allowed origins may be the setting that is wrong. */
function unavailable(request: Request, error: string): Response {
  const headers = {
    "access-control-allow-origin": "*",
    "access-control-allow-methods": "GET, POST, PATCH, DELETE",
    "access-control-allow-headers": request.headers.get("access-control-request-headers") ?? "",
    "access-control-expose-headers": "retry-after",
    "access-control-max-age": "0",
    "cache-control": "no-store",
    "retry-after": "1",
  };
  // A browser sends no request whose preflight has failed.
  if (request.method === "OPTIONS") return new Response(null, { status: 204, headers });
  return Response.json({ error, code: "upstream_unavailable" }, { status: 503, headers });
}
