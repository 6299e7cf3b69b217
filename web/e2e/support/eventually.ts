import { setTimeout } from "node:timers/promises";

const PATIENCE_MS = 30_000;

/** Asks until there is an answer. Each runner has its own way to poll, and this code serves both. */
export async function eventually<T>(what: string, ask: () => Promise<T | undefined>): Promise<T> {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    const answer = await ask();
    if (answer !== undefined) return answer;
    if (Date.now() > deadline) throw new Error(`Gave up waiting for ${what}.`);
    await setTimeout(150);
  }
}
