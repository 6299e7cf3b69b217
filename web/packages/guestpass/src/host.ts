// What the WebAssembly modules call. The Rust side is src/platform/wasm.

/** The few calls of `node:fs` that guestpass makes. */
export interface Files {
  read(path: string): Uint8Array;
  write(path: string, bytes: Uint8Array): void;
  rename(from: string, to: string): void;
  remove(path: string): void;
  createFolder(path: string): void;
  list(path: string): string[];
  exists(path: string): boolean;
  isFolder(path: string): boolean;
}

export interface Host {
  files: Files;
  /** Each name, followed by its value. */
  environment(): string[];
  print(line: string): void;
  printError(line: string): void;
  log(level: "debug" | "info" | "warn" | "error", line: string): void;
  /** Gives an `SmtpSession` that is not yet open. */
  newSmtpSession(): Promise<unknown>;
}

export interface Timers {
  setTimeout(callback: () => void, ms: number): Timer;
  clearTimeout(timer: Timer): void;
}

export interface Timer {
  id: ReturnType<typeof setTimeout>;
  isCleared: boolean;
}

/** A module, as `cargo xtask pack` writes it from wasm-bindgen's output. */
export interface Packed<Exports> {
  /** The WebAssembly, gzipped and in base64. */
  bytes: string;
  /** Makes an instance that shares no state with any other. */
  bind(
    module: WebAssembly.Module,
    host: Host,
    fetch: (request: Request) => Promise<Response>,
    timers: Timers,
    guard: (exports: WebAssembly.Exports) => WebAssembly.Exports,
  ): Exports;
}
