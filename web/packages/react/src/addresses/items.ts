// Reads what stands between two delimiters: bare addresses, or in angle brackets, with names and comments.

import { holdsAddress, isMistyped, isWellFormed } from "./cells.js";
import { isNameOf, named } from "./names.js";
import type { Entry } from "./reading.js";

/** Angle brackets, quotes, a comment or a word. A bracket that is never closed is none of them. */
const TOKEN = /<[^<>]*>|"(?:[^"\\]|\\.)*"(?!@)|\([^()]*\)|[^\s<(]+/g;
/** Stands between a label and its address. */
const SEPARATOR = /^(?:[-–—=→/]|[-=]>|[Ii]nvite|[Aa]dd)$|:$/;
const AND = /^(?:and|et|und|y|e|&)$/;
/** A list marker with no space after it. An address may begin in the same way. */
export const JOINED_MARKER = /^(?:[-*+]+|\d{1,3}[.-])(?=[a-z])/i;

type ReadEnclosed = (text: string) => Entry[];

/** An item may be several people. `fromEnclosed` reads what stands in quotes or parentheses. */
export function fromItem(item: string, fromEnclosed: ReadEnclosed): Entry[] {
  const plain = item
    // Outlook writes a link as `al@x.test<mailto:al@x.test>` or `Al [mailto:al@x.test]`.
    .replace(/(?<=<)([^\s<>]+)<mailto:\1>/gi, "$1")
    .replace(/\[(mailto:[^[\]]*)\]/gi, "<$1>")
    .replace(/\[([^[\]]*)\]\((mailto:[^()]*)\)/gi, "$1 <$2>")
    // After a single word, a colon may be a mistyped dot.
    .replace(/(?<=\p{L} \p{Lu}\p{L}{1,30}|^\s?(?:[Ee]-?mail|To|Cc)):(?=\S)/u, ": ")
    .replace(/(?<=\p{L} \p{Lu}\p{L}{1,30})[–—](?=\S*@)/u, " $& ")
    .replace(/^\s+(?:and|et|und|&) /, "");
  const entries: Entry[][] = [];
  let before: string[] = [];
  for (const token of plain.match(TOKEN) ?? []) {
    if (!token.startsWith("<")) {
      before.push(token);
      continue;
    }
    const bracketed = entryOf(token.slice(1, -1));
    // The words after the last address are a name, and so perhaps is an address right before the bracket.
    const name = holdsAddress(before.at(-1) ?? "") && holdsAddress(token) ? before.pop() : undefined;
    const bare = before.slice(0, before.findLastIndex((word) => word.includes("@")) + 1);
    entries.push(
      fromWords(bare, true, fromEnclosed),
      name ? fromName(name).filter(({ text }) => text !== bracketed[0]?.text) : [],
      named(bracketed, displayName(before.slice(bare.length))),
    );
    before = [];
  }
  return [...entries.flat(), ...fromWords(before, entries.length > 0, fromEnclosed)];
}

/** Nothing for an empty one. */
export function entryOf(address: string): Entry[] {
  const text = withoutMailto(address.trim())
    .replace(/^'(.*)'$/, "$1")
    .replace(/^"([^"]*)$|^([^"]*)"$/, "$1$2");
  return text ? [{ text }] : [];
}

/** The words before a bracket, without a label such as `To:` and without comments. */
function displayName(tokens: string[]): string {
  const words = tokens.filter((token, index) => !token.startsWith("(") && !(index === 0 && AND.test(token)));
  const start = words.slice(0, -1).findLastIndex((word) => word.endsWith(":")) + 1;
  return words
    .slice(start)
    .join(" ")
    .replace(/\s?[-–—:]$|^(?:To|B?[Cc]c|E-?mail):$/, "");
}

/** Tokens outside angle brackets. A comment is the address only where there is no other: `Al (al@x.test)`. */
function fromWords(tokens: string[], isBesideAddress: boolean, fromEnclosed: ReadEnclosed): Entry[] {
  const words = withAndAsSeparator(tokens.filter((token) => !isEnclosed(token)));
  const hasAddress = words.some((word) => word.includes("@"));
  // `ann smith@x.test` is a typo, and inviting `smith@x.test` would let a stranger in.
  const isOneTypo = words.some((word, index) => word.includes("@") && !standsApart(words, index));
  const entries = tokens.flatMap((token) => {
    if (!isEnclosed(token)) {
      if (token.includes("@")) return isOneTypo ? [] : fromWord(token);
      return !isOneTypo && isMistyped(token) ? entryOf(token) : [];
    }
    if (!token.includes("@")) return [];
    return token.startsWith("(") && (hasAddress || isBesideAddress)
      ? fromName(token)
      : fromEnclosed(token.slice(1, -1));
  });
  if (isOneTypo) return [...entryOf(tokens.filter((token) => !isEnclosed(token)).join(" ")), ...entries];
  const phrases = tokens
    .map((token) =>
      token.includes("@") ? "\n" : token.replace(SEPARATOR, "\n").replace(/^[("](.*).$/, "\n$1\n"),
    )
    .join(" ")
    .split("\n");
  return named(
    entries,
    phrases.find((phrase) => isNameOf(phrase, entries[0]?.text ?? "@")),
  );
}

function withAndAsSeparator(words: string[]): string[] {
  return words.map((word, index) =>
    AND.test(word) && words[index - 1]?.includes("@") && index + 1 < words.length ? ":" : word,
  );
}

/** Whether the words next to the address at `index` are a name, or are set off from it. */
function standsApart(words: string[], index: number): boolean {
  const isBoundary = (word: string): boolean => word.includes("@") || SEPARATOR.test(word);
  const address = words[index] ?? "";
  const before = words.slice(0, index);
  const after = words.slice(index + 1);
  const end = after.findIndex(isBoundary);
  const leading = before.slice(before.findLastIndex(isBoundary) + 1);
  // Words that end in a colon are the next address's label.
  const trailing = after[end]?.endsWith(":") ? [] : after.slice(0, end < 0 ? undefined : end);
  // `ann - lee@x.test` may be `ann-lee@x.test`.
  const halved =
    before.at(-1) === "-" && /^\p{Ll}/u.test(before[0] ?? "") && before.length === 2
      ? before.slice(0, 1)
      : [];
  return [leading, trailing, halved].every((run) => run.length === 0 || isNameOf(run.join(" "), address));
}

/** A bare address, perhaps with the punctuation of a sentence or of Markdown around it. */
function fromWord(word: string): Entry[] {
  const inner = word.replace(/[.!?:]$/, "").replace(/^(?:[[“‘«]|[*_`]+)(.+?)(?:[\]”’»]|[*_`]+)$/, "$1");
  return entryOf(isWellFormed(inner) ? inner : word).map(({ text }) =>
    JOINED_MARKER.test(text) && isWellFormed(text)
      ? { text: text.replace(JOINED_MARKER, ""), withMarker: text }
      : { text },
  );
}

/** An address in quotes or a comment is only a name. A bare one more likely lacks its comma. */
function fromName(token: string): Entry[] {
  const isDefault = !/^["'(]/.test(token);
  const words = isEnclosed(token) ? token.split(/[\s"()<>]+|[,;] /).filter(holdsAddress) : [token];
  return words
    .flatMap(entryOf)
    .map(({ text }) => ({ text, option: { id: text, sample: text, isDefault, doubt: "names" } }));
}

function isEnclosed(token: string): boolean {
  return /^(?:".*"|\(.*\))$/s.test(token);
}

/** A link that names more recipients in its query is left whole, to be pointed out. */
function withoutMailto(address: string): string {
  const [, recipient, query = ""] = /^mailto:([^?]*)(.*)/i.exec(address) ?? [];
  if (recipient === undefined || /@|%40/.test(query)) return address;
  try {
    return decodeURIComponent(recipient);
  } catch {
    return address;
  }
}
