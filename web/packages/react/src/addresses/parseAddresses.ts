// Finds the addresses in what people paste: a line from a mail, a spreadsheet's cells, a CSV, or vCards.

import { holdsAddress, split, unquote } from "./cells.js";
import { isEmailHeading, subjectOf } from "./headings.js";
import { entryOf } from "./items.js";
import { fromList } from "./lists.js";
import { named } from "./names.js";
import { aboveTable, withoutAuthors } from "./outside.js";
import { type Entry, MARKERS, type Question, type Reading, recipientsOf } from "./reading.js";
import { withoutStrayQuotes } from "./strays.js";
import { fromTable, isHeader } from "./tables.js";

const VCARD = /^( *BEGIN:VCARD[^]*?(?:^ *END:VCARD|$(?![^])))/im;
const NOTHING: Reading = { entries: [], questions: [], remarks: [] };

/**
 * Reads pasted text. What was probably meant as an address is kept as it is, so that a typo is pointed out
 * instead of someone silently going uninvited. An address that may be somebody else's becomes a question, and
 * a row that has none a remark.
 */
export function readAddresses(pasted: string): Reading {
  const text = pasted.replace(/[\u200b-\u200f\u202a-\u202e\u2060\ufeff]/g, "").replace(/\r\n?/g, "\n");
  // Splitting on a group puts each vCard at an odd index.
  const readings = text.split(VCARD).flatMap((part, index) => (index % 2 ? fromVcard(part) : fromText(part)));
  const entries = readings.flatMap((reading) => reading.entries);
  return {
    entries,
    questions: [...readings.flatMap((reading) => reading.questions), ...questionsOn(entries)],
    remarks: readings.flatMap((reading) => reading.remarks),
  };
}

/** The entries that count while the admin has chosen nothing, each once. */
export function parseAddresses(text: string): string[] {
  return recipientsOf(readAddresses(text).entries).map((recipient) => recipient.text);
}

function fromVcard(card: string): Reading {
  const unfolded = card.replace(/\n[ \t]/g, "");
  const [, name] = /^FN(?:;CHARSET=[\w-]+)?:(.*)$/im.exec(unfolded) ?? [];
  const lines = unfolded.matchAll(/^(?:[\w-]+\.)?EMAIL(?:;[^:\n]*)?:(.*)$/gim);
  const entries = [...lines].flatMap(([, address = ""]) => named(entryOf(address), name));
  return {
    ...NOTHING,
    entries,
    remarks: entries.length > 0 ? [] : [{ kind: "noAddress", text: name ?? "vCard" }],
  };
}

function fromText(text: string): Reading[] {
  const mended = withoutStrayQuotes(text);
  const authors = withoutAuthors(mended.text);
  const readings = sections(withTabs(authors.text)).map(({ section, isAboveTable }) => {
    const reading = fromTable(section) ?? fromList(section);
    return isAboveTable ? { ...reading, entries: aboveTable(section, reading.entries) } : reading;
  });
  return [...readings, { ...NOTHING, entries: authors.entries, remarks: mended.remarks }];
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
function sections(text: string): { section: string; isAboveTable: boolean }[] {
  const starts = [0];
  let firstHeader: number | undefined;
  let hasAddress = false;
  for (const { cells, start } of split(text)) {
    const row = cells.map(unquote);
    const hasOwnColumn = row.some(
      (cell) => subjectOf(cell) !== undefined && (row.length > 1 || isEmailHeading(cell)),
    );
    // Under a header, a contact without an address may have "Email" in a cell.
    const isNew = firstHeader === undefined ? isHeader([...row, ""]) : isHeader(row) && row.every(Boolean);
    if (isNew && hasOwnColumn && hasAddress) {
      starts.push(start);
      hasAddress = false;
    }
    if (isNew && !hasAddress) firstHeader ??= start;
    hasAddress ||= row.some(holdsAddress);
  }
  return starts.map((start, index) => ({
    section: text.slice(start, starts[index + 1]),
    isAboveTable: index === 0 && firstHeader !== undefined && firstHeader === starts[1],
  }));
}

/** The questions about single addresses. One that the text also has beyond doubt needs none. */
function questionsOn(entries: Entry[]): Question[] {
  const certain = recipientsOf(entries.filter(({ option }) => !option?.doubt));
  const seen = new Set(certain.map(({ text }) => text.toLowerCase()));
  const doubted = entries.flatMap(({ text, option }) => {
    if (!option?.doubt || seen.has(text.toLowerCase())) return [];
    seen.add(text.toLowerCase());
    return option;
  });
  const sample = entries.find((entry) => entry.withMarker)?.withMarker;
  const questions: Question[] = [
    { kind: "names", options: doubted.filter(({ doubt }) => doubt === "names") },
    { kind: "outside", options: doubted.filter(({ doubt }) => doubt === "outside") },
    { kind: "markers", options: sample ? [{ ...MARKERS, sample }] : [] },
  ];
  return questions.filter(({ options }) => options.length > 0);
}
