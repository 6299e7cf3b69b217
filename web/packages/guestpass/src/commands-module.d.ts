// What wasm/commands.rs offers.

import type { Packed } from "./host.js";

export interface Exports {
  /** Gives the exit code. */
  runCommand(commandLine: string[], packageFolder: string): Promise<number>;
}

export const packed: Packed<Exports>;
