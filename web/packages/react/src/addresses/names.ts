// Tells a person's name from the mistyped half of an address.

import type { Entry } from "./reading.js";

/** The API's limit, in characters. */
const MAX_LENGTH = 150;
const CAPITALISED = /^\p{Lu}[\p{L}\p{M}'’.-]*$/u;

/**
 * Whether words beside an address are plainly a name: `Ann Lee`, or `Ann` beside `ann.lee@x.test`.
 * `Ann` beside `lee@x.test` is not, since `ann.lee@x.test` may have been meant.
 */
export function isNameOf(text: string, address: string): boolean {
  const [first = "", ...rest] = text.trim().split(/\s+/);
  const beginsAddress = first !== "" && folded(first) === folded(address).split(/[._+@-]/)[0];
  if (beginsAddress && (rest.length === 0 || /^\p{Ll}+ \p{Ll}+$/u.test(text.trim()))) return true;
  // A script without capitals cannot be a part of an address.
  if (/^[\p{Lo}\p{M}\s]+$/u.test(text.trim())) return true;
  return (
    CAPITALISED.test(first) &&
    CAPITALISED.test(rest.at(-1) ?? "") &&
    // Particles, as in `Ana de la Cruz`.
    rest.every((word) => CAPITALISED.test(word) || /^(?:d[aeiou]\w?|l[ae]|v[ao]n|bin|y)$/.test(word))
  );
}

/** Names the entry, if there is just one and it has no name yet. */
export function named(entries: Entry[], text = ""): Entry[] {
  const [only, second] = entries;
  const name = text
    .replace(/\\(.)/g, "$1")
    .replace(/[\s\p{Cc}"<>]+/gu, " ")
    .trim()
    .replace(/^'(.*)'$/, "$1");
  const isUsable = /\p{L}/u.test(name) && !name.includes("@") && Array.from(name).length <= MAX_LENGTH;
  return only && !second && !only.name && isUsable ? [{ ...only, name }] : entries;
}

/** In lower case and without accents. */
export function folded(text: string): string {
  return text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
}
