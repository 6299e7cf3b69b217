// `cargo xtask pack` writes bindings.js, from wasm-bindgen's output. The Rust side is src/cli/npm and src/platform/wasm.

/** The few calls of `node:fs` that guestpass makes. */
export interface Files {
  read(path: string): Uint8Array;
  write(path: string, bytes: Uint8Array): void;
  rename(from: string, to: string): void;
  createFolder(path: string): void;
  list(path: string): string[];
  exists(path: string): boolean;
  isFolder(path: string): boolean;
}

/** What the module calls. */
export interface Host {
  files: Files;
  /** Each name, followed by its value. */
  environment(): string[];
  print(line: string): void;
  printError(line: string): void;
}

/** Headers are each name, followed by its value. */
export type Respond = (status: number, headers: string[], body: Uint8Array<ArrayBuffer>) => void;

/** What the module offers. */
export interface Exports {
  /** Gives the exit code. */
  runCommand(commandLine: string[], packageFolder: string): Promise<number>;
  /** Settles once the work that follows the response has ended too. */
  answer(
    request: { method: string; url: string; basePath: string; headers: string[] },
    readChunk: () => Promise<Uint8Array | undefined>,
    respond: Respond,
  ): Promise<void>;
}

/** Makes an instance that shares no state with any other. */
export function bind(
  module: WebAssembly.Module,
  host: Host,
  fetch: (request: Request) => Promise<Response>,
  guard: (exports: WebAssembly.Exports) => WebAssembly.Exports,
): Exports;
