import { useRef } from "react";

const UNIQUE_VIOLATION = "23505";

type Insert = (id: string) => PromiseLike<unknown>;

/**
 * Makes an insert safe to repeat, after a second press or a lost reply. Until it is known to have worked, the same
 * content goes with the same id, which a unique index refuses. Resolves to that id.
 */
export function useInsertOnce(): (content: object, insert: Insert) => Promise<string> {
  const unconfirmed = useRef(new Map<string, string>());
  return async (content, insert) => {
    const key = JSON.stringify(content);
    const id = unconfirmed.current.get(key) ?? randomUuid();
    unconfirmed.current.set(key, id);
    try {
      await insert(id);
    } catch (error) {
      if ((error as { code?: string }).code !== UNIQUE_VIOLATION) throw error;
    }
    unconfirmed.current.delete(key);
    return id;
  };
}

/** `crypto.randomUUID` is missing on a page served over plain HTTP, as to a phone on the local network. */
function randomUuid(): string {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  const hex = Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
  return hex.replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}
