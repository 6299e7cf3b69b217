// Finds the addresses in what people paste: a line from a mail, a spreadsheet's cells, a CSV, or vCards.

import { holdsAddress, split, unquote } from "./cells.js";
import { subjectOf } from "./headings.js";
import { entryOf, fromList } from "./lists.js";
import { chosenEntries, type Entry, type Option, type Reading } from "./reading.js";
import { fromTable, isHeader } from "./tables.js";

const VCARD = /^( *BEGIN:VCARD[^]*?(?:^ *END:VCARD|$(?![^])))/im;

/**
 * Reads pasted text. Names, titles and headers are left out. What was probably meant as an address is kept
 * as it is, so that a typo is pointed out instead of someone silently going uninvited. An address that may
 * be somebody else's becomes a question.
 */
export function readAddresses(pasted: string): Reading {
  const text = pasted.replace(/[\u200b-\u200f\u202a-\u202e\u2060\ufeff]/g, "").replace(/\r\n?/g, "\n");
  // Splitting on a group puts each vCard at an odd index.
  const readings = text.split(VCARD).flatMap((part, index): Reading[] => {
    if (index % 2 === 1) return [{ entries: fromVcard(part), questions: [] }];
    return sections(withTabs(part)).map(
      (section) => fromTable(section) ?? { entries: fromList(section), questions: [] },
    );
  });
  const entries = readings.flatMap((reading) => reading.entries);
  const questions = readings.flatMap((reading) => reading.questions);
  const options = addressesAsNames(entries);
  return { entries, questions: options.length > 0 ? [...questions, { kind: "names", options }] : questions };
}

/** The entries that count while the admin has chosen nothing, each once. */
export function parseAddresses(text: string): string[] {
  return chosenEntries(readAddresses(text).entries);
}

/** Whether an entry has the shape of an address. What an address may be is for the API to say. */
export function isWellFormed(entry: string): boolean {
  return /^[\w!#$%&'*+/=?^`{|}~-]+(?:\.[\w!#$%&'*+/=?^`{|}~-]+)*@(?:[\p{L}\p{M}\d-]+\.)+[\p{L}\p{M}\d-]{2,}$/u.test(
    entry,
  );
}

function fromVcard(card: string): Entry[] {
  const lines = card.replace(/\n[ \t]/g, "").matchAll(/^(?:[\w-]+\.)?EMAIL(?:;[^:\n]*)?:(.*)$/gim);
  return [...lines].flatMap(([, address = ""]) => entryOf(address));
}

/** Columns that are lined up with spaces under a header, as a terminal or a PDF gives them. */
function withTabs(text: string): string {
  let width = 0;
  const lines = text.split("\n").map((line) => {
    const cells = line.trimEnd().split(/ {2,}/);
    if (isHeader(cells) && !/[\t;,|]/.test(line)) width = cells.length;
    return cells.length === width ? cells.join("\t") : line;
  });
  return lines.join("\n");
}

/** Cuts the text before each header that has addresses above it, as when a CSV is pasted under a list. */
function sections(text: string): string[] {
  const starts = [0];
  let hasAddress = false;
  for (const { cells, start } of split(text)) {
    const row = cells.map(unquote);
    if (
      hasAddress &&
      row.every(Boolean) &&
      isHeader(row) &&
      row.some((cell) => subjectOf(cell) !== undefined)
    ) {
      starts.push(start);
      hasAddress = false;
    }
    hasAddress ||= row.some(holdsAddress);
  }
  return starts.map((start, index) => text.slice(start, starts[index + 1]));
}

/** Those that the text does not also have as an address. */
function addressesAsNames(entries: Entry[]): Option[] {
  const isName = ({ option }: Entry): boolean => option !== undefined && option.column === undefined;
  const seen = new Set(
    chosenEntries(entries.filter((entry) => !isName(entry))).map((text) => text.toLowerCase()),
  );
  return entries.filter(isName).flatMap(({ text, option = [] }) => {
    if (seen.has(text.toLowerCase())) return [];
    seen.add(text.toLowerCase());
    return option;
  });
}
