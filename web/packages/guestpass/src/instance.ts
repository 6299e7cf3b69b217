// Starts a WebAssembly module, and contains its crashes.

import type { Host, Packed, Timers } from "./host.js";

const CONNECT_FAILURE = /\(Connect\)|ECONNREFUSED|ENOTFOUND|EAI_AGAIN|UND_ERR_CONNECT_TIMEOUT/;

/** Deno 2.1 still runs a timer that was cleared in the turn in which it fell due. Its Rust closure is gone by then. */
const timers: Timers = {
  setTimeout(callback, ms) {
    const run = () => {
      if (!timer.isCleared) callback();
    };
    const timer = { id: setTimeout(run, ms), isCleared: false };
    return timer;
  },
  clearTimeout(timer) {
    timer.isCleared = true;
    clearTimeout(timer.id);
  },
};

export async function compile(packed: Packed<unknown>): Promise<WebAssembly.Module> {
  return WebAssembly.compile(await unpack(packed.bytes));
}

export async function newSmtpSession(): Promise<unknown> {
  return new (await import("./smtp.js")).SmtpSession();
}

export class Instance<Exports> {
  /** After a panic or any other trap its memory cannot be trusted, so it is never entered again. */
  hasCrashed = false;
  readonly #exports: Exports;
  readonly #host: Host;
  readonly #onCrash = new Set<(error: unknown) => void>();
  #depth = 0;

  constructor(packed: Packed<Exports>, module: WebAssembly.Module, host: Host) {
    this.#host = host;
    this.#exports = packed.bind(module, host, fetchWithoutRedirects, timers, (exports) =>
      this.#guardAll(exports),
    );
  }

  /** Rejects if the instance crashes before the work has ended. */
  run<T>(work: (exports: Exports) => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      this.#onCrash.add(reject);
      void work(this.#exports)
        .then(resolve, reject)
        .finally(() => this.#onCrash.delete(reject));
    });
  }

  #guardAll(exports: WebAssembly.Exports): WebAssembly.Exports {
    const guarded = Object.entries(exports).map(([name, value]) => [
      name,
      typeof value === "function"
        ? (...args: unknown[]) => this.#enter(() => Reflect.apply(value, null, args))
        : value,
    ]);
    return Object.fromEntries(guarded) as WebAssembly.Exports;
  }

  /** Timers and promises call in too, where an exception would end the whole process. */
  #enter(call: () => unknown): unknown {
    if (this.#depth > 0) return call();
    try {
      this.#depth++;
      if (!this.hasCrashed) return call();
    } catch (error) {
      this.hasCrashed = true;
      this.#host.printError(`guestpass crashed: ${String(error)}`);
      for (const reject of this.#onCrash) reject(error);
    } finally {
      this.#depth--;
    }
    // The bindings look for an error in the list of results, and find none in this one.
    return [];
  }
}

async function unpack(base64: string): Promise<ArrayBuffer> {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  // As one chunk, which Deno unpacks faster than a Blob's many.
  const packed = new ReadableStream<BufferSource>({
    start(controller) {
      controller.enqueue(bytes);
      controller.close();
    },
  });
  return new Response(packed.pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
}

/** A redirect would carry the secret key and the body to another host. */
async function fetchWithoutRedirects(request: Request): Promise<Response> {
  try {
    return await fetch(request, { redirect: "manual" });
  } catch (error) {
    const cause = error instanceof Error && error.cause instanceof Error ? error.cause : undefined;
    const text = [error, cause, cause && "code" in cause && cause.code]
      .filter(Boolean)
      .map(String)
      .join(": ");
    // eslint-disable-next-line @typescript-eslint/only-throw-error -- an Error's stack would go into every log line
    throw CONNECT_FAILURE.test(text) ? `cannot connect: ${text}` : text;
  }
}
