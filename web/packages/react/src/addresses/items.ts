// Reads what stands between two delimiters: bare addresses, or in angle brackets, with names and comments.

import { holdsAddress, isMistyped, isWellFormed } from "./cells.js";
import { displayName, isHalved, nameAmong } from "./labels.js";
import { named } from "./names.js";
import type { Entry } from "./reading.js";

/** Angle brackets, quotes, a comment or a word. A bracket that is never closed is none of them. */
const TOKEN = /<[^<>]*>|"(?:[^"\\]|\\.)*"(?!@)|\([^()]*\)|[^\s<(]+/g;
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

/** Tokens outside angle brackets. A comment is the address only where there is no other: `Al (al@x.test)`. */
function fromWords(tokens: string[], isBesideAddress: boolean, fromEnclosed: ReadEnclosed): Entry[] {
  const words = tokens.filter((token) => !isEnclosed(token));
  const hasAddress = words.some((word) => word.includes("@"));
  // `ann smith@x.test` is a typo, and inviting `smith@x.test` would let a stranger in.
  const isOneTypo = isHalved(words);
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
  if (isOneTypo) return [...entryOf(words.join(" ")), ...entries];
  return named(entries, nameAmong(tokens, entries[0]?.text ?? ""));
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
