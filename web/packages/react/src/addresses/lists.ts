// Reads addresses as people and mail programs write them: bare, in angle brackets, with names and comments.

import { holdsAddress, isMistyped, isStrayWord, split, unquote } from "./cells.js";
import { isEmailHeading } from "./headings.js";
import type { Entry } from "./reading.js";

/** Angle brackets, quotes, a comment or a word. A bracket that is never closed is none of them. */
const TOKEN = /<[^<>]*>|"(?:[^"\\]|\\.)*"(?!@)|\([^()]*\)|[^\s<(]+/g;

export function fromList(text: string): Entry[] {
  const lines = split(text).map((row) => row.cells);
  const first = lines.findIndex((line) => line.some(holdsAddress));
  return lines.flatMap((line, index) => {
    if (index >= first) return fromLine(line);
    // Above the first address, words are a title or a header.
    const isTypo = (cell: string): boolean =>
      isMistyped(cell) || (line.length === 1 && isStrayWord(cell) && !isEmailHeading(cell));
    return line.map(unquote).filter(isTypo).flatMap(entryOf);
  });
}

/** A cell may itself be a list. Google joins a contact's addresses with `:::`. */
export function fromCell(cell: string): Entry[] {
  if (!cell.includes("@")) return [{ text: cell }];
  return split(cell.replaceAll(":::", ",")).flatMap((row) => fromLine(row.cells));
}

/** Nothing for an empty one. */
export function entryOf(address: string): Entry[] {
  const text = withoutMailto(address.trim())
    .replace(/^'(.*)'$/, "$1")
    .replace(/^"([^"]*)$|^([^"]*)"$/, "$1$2");
  return text ? [{ text }] : [];
}

function fromLine(items: string[]): Entry[] {
  const hasAddress = items.some((item) => item.includes("@"));
  return items.flatMap((item, position) => {
    if (item.includes("@")) return fromItem(item);
    const word = unquote(item);
    // A list has a space after its commas, and a CSV has none.
    const isInList = /^\s/.test(position > 0 ? item : (items[1] ?? ""));
    const isSurname = items[position + 1]?.includes("<") ?? false;
    const isMeant = !hasAddress || /<.+>/.test(word) || isMistyped(word);
    return word && (isMeant || (isInList && isStrayWord(word) && !isSurname)) ? [{ text: word }] : [];
  });
}

/** What stands between two delimiters, which may still be several people. */
function fromItem(item: string): Entry[] {
  if (unquote(item) !== item.trim()) return fromCell(unquote(item));
  // Outlook writes a link as `al@x.test<mailto:al@x.test>` or `Al [mailto:al@x.test]`.
  const plain = item.replace(/(?<=<)([^\s<>]+)<mailto:\1>/gi, "$1").replace(/\[(mailto:[^[\]]*)\]/gi, "<$1>");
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
    const named = name ? fromName(name).filter(({ text }) => text !== bracketed[0]?.text) : [];
    entries.push(fromWords(bare, true), named, bracketed);
    before = [];
  }
  return [...entries.flat(), ...fromWords(before, entries.length > 0)];
}

/** Tokens outside angle brackets. A comment is the address only where there is no other: `Al (al@x.test)`. */
function fromWords(tokens: string[], isBesideAddress: boolean): Entry[] {
  const words = tokens.filter((token) => !isEnclosed(token));
  const hasAddress = words.some((word) => word.includes("@"));
  // `ann smith@x.test` is a typo, and inviting `smith@x.test` would let a stranger in.
  const isOneTypo = hasAddress && !words.every((word) => word.includes("@"));
  const entries = tokens.flatMap((token) => {
    if (!isEnclosed(token)) return !isOneTypo && (hasAddress || isMistyped(token)) ? entryOf(token) : [];
    if (!token.includes("@")) return [];
    return token.startsWith("(") && (hasAddress || isBesideAddress)
      ? fromName(token)
      : fromCell(token.slice(1, -1));
  });
  return isOneTypo ? [...entryOf(words.join(" ")), ...entries] : entries;
}

/** An address in quotes or a comment is only a name. A bare one more likely lacks its comma. */
function fromName(token: string): Entry[] {
  const isDefault = !/^["'(]/.test(token);
  const words = isEnclosed(token) ? token.split(/[\s"(),;<>]+/).filter(holdsAddress) : [token];
  return words.flatMap(entryOf).map(({ text }) => ({ text, option: { id: text, sample: text, isDefault } }));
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
