// Addresses that stand in a text without being on its list: who exported it, or who sent the mail.

import { holdsAddress, split, unquote } from "./cells.js";
import { fromCell } from "./lists.js";
import { folded } from "./names.js";
import type { Entry } from "./reading.js";
import { written } from "./writing.js";

const AUTHOR =
  /^\W*(?:(?:from|de|von|sender|reply-to) ?:|(?:\p{L}+ )?(?:export|creat|cree|cread|criad|gener|gerad|prepar|download|print|sent|erstellt)[^@]{0,40}? (?:by|par|von|por)\b)/u;

/** Takes out the lines that name the text's author, and offers their addresses. */
export function withoutAuthors(text: string): { text: string; entries: Entry[] } {
  const rows = split(text).filter(
    ({ cells }) => AUTHOR.test(folded(unquote(cells[0] ?? ""))) && cells.some(holdsAddress),
  );
  const kept = [0, ...rows.map(({ end }) => end)].map((from, index) => text.slice(from, rows[index]?.start));
  const words = rows.flatMap(({ cells }) => cells.flatMap((cell) => cell.split(/[\s"():<>]+/)));
  return {
    text: kept.join(""),
    entries: words
      .filter(holdsAddress)
      .flatMap(fromCell)
      .map((entry) => offered(entry, false)),
  };
}

/** Offers what stands above a table's header. It counts by default only if it was typed as a plain list. */
export function aboveTable(section: string, entries: Entry[]): Entry[] {
  const lines = new Set(section.split("\n").map((line) => line.trim()));
  const isBare = section
    .trim()
    .split(/[\s,;]+/)
    .filter(Boolean)
    .every(holdsAddress);
  return entries.map((entry) =>
    entry.option || !holdsAddress(entry.text) ? entry : offered(entry, isBare || lines.has(written(entry))),
  );
}

function offered(entry: Entry, isDefault: boolean): Entry {
  return { ...entry, option: { id: entry.text, sample: entry.text, isDefault, doubt: "outside" } };
}
