import { isWellFormed } from "./cells.js";
import { JOINED_MARKER } from "./items.js";
import type { Recipient } from "./reading.js";

/** A recipient as a line of the address box. */
export function written({ text, name }: Recipient): string {
  if (!isWellFormed(text)) return text;
  if (!name) return JOINED_MARKER.test(text) ? `<${text}>` : text;
  const isPlain = /^\p{Lu}[\p{L}\p{M}'’. -]*[\p{L}.]$/u.test(name);
  return `${isPlain ? name : `"${name.replaceAll("\\", "\\\\")}"`} <${text}>`;
}
