// What wasm/handler.rs offers.

import type { Packed } from "./host.js";

/** Headers are each name, followed by its value. */
export type Respond = (status: number, headers: string[], body: Uint8Array<ArrayBuffer>) => void;

export interface Exports {
  /** Settles once the work that follows the response has ended too. While a setting is wrong, it gives false. */
  answer(
    request: { method: string; url: string; basePath: string; headers: string[] },
    readChunk: () => Promise<Uint8Array | undefined>,
    respond: Respond,
  ): Promise<boolean>;
}

export const packed: Packed<Exports>;
