// Reads lines of addresses, as people type them in notes and as mail programs write them.

import { holdsAddress, isMistyped, isStrayWord, split, unquote } from "./cells.js";
import { isEmailHeading } from "./headings.js";
import { entryOf, fromItem } from "./items.js";
import { isNameOf, named } from "./names.js";
import type { Entry, Reading, Remark } from "./reading.js";
import { rejoin } from "./strays.js";

/** Bullets, numbers, boxes and quoting. Those that could begin an address need a space after them. */
const MARKERS = /^\s*(?:(?:[-*+]|\d{1,3}\.|[a-z]\))\s+|(?:[•◦▪·–—>☐✓]|\(?\d{1,3}\)|\[[ x]?\])\s*)+/;

export function fromList(text: string): Reading {
  const lines = linesOf(text);
  const first = lines.findIndex((line) => line.some(holdsAddress));
  const read = lines.map((line, index) => {
    // Words above the first address may be a title or a header, and so may those before a colon.
    const isTitle = index < first || (line.length === 1 && /^[^@]*:\s*$/.test(line[0] ?? ""));
    const isTypo = (cell: string): boolean =>
      isMistyped(cell) || (line.length === 1 && isStrayWord(cell) && !isEmailHeading(cell));
    if (!isTitle) return { entries: fromLine(line), remarks: [] };
    const entries = line.map(unquote).filter(isTypo).flatMap(entryOf);
    return { entries, remarks: line.some(isEmailHeading) ? [] : remarkOnRow(line, entries) };
  });
  return {
    entries: read.flatMap(({ entries }) => entries),
    questions: [],
    remarks: read.flatMap(({ remarks }) => remarks),
  };
}

/** A cell may itself be a list. Google joins a contact's addresses with `:::`. */
export function fromCell(cell: string): Entry[] {
  return cell.includes("@") ? linesOf(cell.replaceAll(":::", ", ")).flatMap(fromLine) : [{ text: cell }];
}

/** Points out a row that gives no entry, or none unless an option is chosen. */
export function remarkOnRow(row: string[], entries: Entry[]): Remark[] {
  const text = row.map(unquote).filter(Boolean).join(", ");
  const unless = entries.flatMap(({ option }) => option ?? []);
  const isContent = /[\p{L}\d]/u.test(text) && !text.startsWith("sep=");
  return isContent && unless.length === entries.length ? [{ kind: "noAddress", text, unless }] : [];
}

function linesOf(text: string): string[][] {
  return split(text).map((row) => {
    const [first = "", ...rest] = row.cells;
    return rejoin({ ...row, cells: [first.replace(MARKERS, ""), ...rest] });
  });
}

function fromLine(items: string[]): Entry[] {
  const hasAddress = items.some((item) => item.includes("@"));
  return items.flatMap((item, position) => {
    const word = unquote(item);
    if (item.includes("@")) {
      if (word !== item.trim()) return fromCell(word);
      const previous = unquote(items[position - 1] ?? "");
      // Outlook writes `Lee, Ann <ann@x.test>` without quotes.
      const isSurname = /^\p{Lu}[\p{L}\p{M}' -]*$/u.test(previous) && /^\s*\p{Lu}[^@]*</u.test(item);
      const entries = fromItem(isSurname ? `${previous}, ${word}` : item, fromCell);
      const other = items.length === 2 ? unquote(items[1 - position] ?? "") : "";
      return named(entries, isNameOf(other, word) ? other : undefined);
    }
    // A list has a space after its commas, and a CSV has none.
    const isInList = /^\s/.test(position > 0 ? item : (items[1] ?? ""));
    const isSurname = items[position + 1]?.includes("<") ?? false;
    const isMeant = !hasAddress || /<.+>/.test(word) || isMistyped(word);
    return word && (isMeant || (isInList && isStrayWord(word) && !isSurname)) ? [{ text: word }] : [];
  });
}
