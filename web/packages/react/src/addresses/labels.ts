// The words around an address on its line: a label, a name, or the half that a stray space cut off.

import { isNameOf } from "./names.js";

/** Stands between a label and its address. */
const SEPARATOR = /^(?:[-–—=→/]|[-=]>|[Ii]nvite|[Aa]dd)$|:$/;
const AND = /^(?:and|et|und|y|e|&)$/;
/** No name has more words. Looking no further keeps a long line fast. */
const REACH = 8;

/** The words before a bracket, without a label such as `To:` and without comments. */
export function displayName(tokens: string[]): string {
  const words = tokens.filter((token, index) => !token.startsWith("(") && !(index === 0 && AND.test(token)));
  const start = words.slice(0, -1).findLastIndex((word) => word.endsWith(":")) + 1;
  return words
    .slice(start)
    .join(" ")
    .replace(/\s?[-–—:]$|^(?:To|B?[Cc]c|E-?mail):$/, "");
}

/** The first phrase that is plainly the name, as in `Ann Lee: ann@x.test` or `ann@x.test (Ann Lee)`. */
export function nameAmong(tokens: string[], address: string): string | undefined {
  // An address, a separator, and each end of a comment or a quote, is a break between phrases.
  const withBreaks = tokens.map((token) =>
    token.includes("@") ? "\n" : token.replace(SEPARATOR, "\n").replace(/^[("](.*).$/, "\n$1\n"),
  );
  return withBreaks
    .join(" ")
    .split("\n")
    .find((phrase) => isNameOf(phrase, address));
}

/** Whether an address has words right beside it that are no name, and so may be a part of it. */
export function isHalved(line: string[]): boolean {
  // "and" after an address separates it from the next.
  const words = line.map((word, index) =>
    AND.test(word) && line[index - 1]?.includes("@") && index + 1 < line.length ? ":" : word,
  );
  return words.some((word, index) => {
    if (!word.includes("@")) return false;
    const before = leading(words.slice(Math.max(index - REACH, 0), index));
    const after = trailing(words.slice(index + 1, index + 1 + REACH));
    return [before, after].some((run) => run.length > 0 && !isNameOf(run.join(" "), word));
  });
}

function leading(before: string[]): string[] {
  const [first = "", second] = before;
  // `ann - lee@x.test` may be `ann-lee@x.test`.
  if (before.length === 2 && second === "-" && /^\p{Ll}/u.test(first)) return [first];
  return before.slice(before.findLastIndex(isBreak) + 1);
}

function trailing(after: string[]): string[] {
  const end = after.findIndex(isBreak);
  // Words that end in a colon are the next address's label.
  return after[end]?.endsWith(":") ? [] : after.slice(0, end < 0 ? undefined : end);
}

function isBreak(word: string): boolean {
  return word.includes("@") || SEPARATOR.test(word);
}
