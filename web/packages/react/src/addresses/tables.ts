// Reads a spreadsheet's cells or a CSV, and decides which columns hold the people to invite.

import { DELIMITERS, holdsAddress, isMistyped, isStrayWord, type Row, split, unquote } from "./cells.js";
import { isEmailHeading, isRoleHeading, nameColumns, namesSomebodyElse, subjectOf } from "./headings.js";
import { fromCell, remarkOnRow } from "./lists.js";
import { isNameOf, named } from "./names.js";
import { type Entry, type Option, type Reading, recipientsOf, type Remark } from "./reading.js";
import { rejoin } from "./strays.js";

interface Table {
  rows: string[][];
  /** Empty where there is none. */
  header: string[];
  /** What is above rows that have no header: a title, or a first row with a typo. */
  preamble: string[][];
}

/** Undefined for text that is no table. */
export function fromTable(text: string): Reading | undefined {
  for (const delimiter of DELIMITERS) {
    const table = findTable(text, delimiter);
    if (table) return readTable(table);
  }
  return undefined;
}

export function isHeader(row: string[]): boolean {
  return (
    row.length > 1 && row.some(isEmailHeading) && !row.some((cell) => holdsAddress(cell) || isMistyped(cell))
  );
}

/** Text is a table if it has a header, or tabs, or several rows of one width. */
function findTable(text: string, delimiter: string): Table | undefined {
  const lines = split(text, delimiter);
  const all = lines.map((row) => row.cells.map(unquote));
  const first = all.findIndex((row) => row.some(holdsAddress));
  const above = first < 0 ? all : all.slice(0, first);
  // A contact without an address may have "Email" in a cell, so the fullest row is the header.
  const [header] = above.filter(isHeader).sort((a, b) => b.filter(Boolean).length - a.filter(Boolean).length);
  if (header) {
    const [top, ...below] = lines.slice(all.indexOf(header));
    const rows = below.map((row) => cellsUnder(top?.cells ?? [], row));
    return { header, rows, preamble: [] };
  }

  const filled = all.filter((row) => row.some(holdsAddress));
  const width = Math.max(0, ...new Set(filled.map((row) => row.length)));
  const otherHeader = above.findLast((row) => row.length === width && !row.some(isMistyped));
  const isRegular =
    filled.every((row) => row.length === width) && all.filter((row) => row.length === width).length > 1;
  if (width < 2 || !(isRegular || delimiter === "\t")) return undefined;
  // Addresses alone are a list that was broken into lines, if a space follows each comma and none repeats.
  const cells = filled.flat().filter(Boolean);
  const isSpaced = delimiter !== "\t" && !new RegExp(`[${delimiter}]\\S`).test(text);
  const isList =
    cells.every(holdsAddress) && new Set(cells).size === cells.length && (isSpaced || filled.length === 1);
  if (isList && !otherHeader) return undefined;
  // One address with a stray delimiter looks like a row of two cells. In a wider table it makes the row too wide.
  const rows = lines.slice(first).map((row) => (width === 2 ? rejoin(row, true) : row.cells).map(unquote));
  return { header: otherHeader ?? [], rows, preamble: otherHeader ? [] : above };
}

/** A row that is too wide has a stray delimiter, which may be inside the address. */
function cellsUnder(header: string[], row: Row): string[] {
  const { cells } = row;
  // A space after it shows where it is, as in `Lee, Ann`, unless the header has spaces too.
  const spaced = cells.filter((cell, index) => {
    const next = cells[index + 1] ?? "";
    const mayBeHalf = holdsAddress(next) && (isStrayWord(cell.trim()) || /^\p{Lu}/u.test(next));
    return startsWithSpace(cell) && !holdsAddress(cell) && !mayBeHalf && !header.some(startsWithSpace);
  });
  if (cells.length - spaced.length <= header.length) return cells.map(unquote);
  // Some exports end each row with a delimiter.
  const isInPlace =
    !cells.slice(header.length).some(unquote) &&
    header.some((heading, column) => isEmailHeading(heading) && holdsAddress(cells[column] ?? ""));
  return rejoin(row, isInPlace)
    .slice(0, isInPlace ? header.length : undefined)
    .map(unquote);
}

function startsWithSpace(cell: string): boolean {
  return /^\s/.test(cell);
}

function readTable({ header, rows, preamble }: Table): Reading {
  const fits = (row: string[]): boolean => header.length === 0 || row.length <= header.length;
  const addresses = addressesByColumn(rows.filter((row) => fits(row) && row.length > 1));
  // Rows of one address each are people, in whichever order their cells were typed.
  const isOnePerRow = header.length === 0 && rows.every((row) => row.filter(holdsAddress).length < 2);
  const own = isOnePerRow ? [...addresses.keys()] : ownColumns(header, [...addresses.keys()]);
  // Outlook repeats each address in a column of display names.
  const known = new Set(own.flatMap((column) => addresses.get(column) ?? []));
  const options = new Map<number, Option>();
  for (const [column, found] of addresses) {
    const [sample = "", heading, isDefault] = [found[0], header[column], own.includes(column)];
    if (isDefault || found.some((address) => !known.has(address)))
      options.set(column, { id: `${column} ${sample}`, sample, isDefault, column: column + 1, heading });
  }
  const isUnclear = options.size > 0 && known.size === 0;
  const hasChoice = isUnclear || options.size > 1;
  const names = nameColumns(header);

  /** Without a header, only a row of two cells says whose name the other one is. */
  function nameIn(row: string[], address: string): string | undefined {
    if (header.length > 0) return joinNames(names.map((column) => row[column] ?? ""));
    const others = row.filter((cell) => cell && cell !== address);
    return others.length === 1 ? others.find((cell) => isNameOf(cell, address)) : undefined;
  }

  function fromRow(row: string[]): Entry[] {
    const hasOwnAddress = own.some((column) => holdsAddress(row[column] ?? ""));
    return row.flatMap((cell, column) => {
      const option = hasChoice ? options.get(column) : undefined;
      const isOwn = own.includes(column);
      const isTypo =
        isMistyped(cell) || (isOwn && (!hasOwnAddress || (header.length === 0 && isStrayWord(cell))));
      if (!cell || !(isOwn || option) || !(cell.includes("@") || isTypo)) return [];
      const entries = named(fromCell(cell), isOwn ? nameIn(row, cell) : undefined);
      return entries.flatMap((entry) => (entry.option ? (isOwn ? entry : []) : { ...entry, option }));
    });
  }

  /** A stray delimiter in a name or a note moves the cells after it. */
  function fromWideRow(row: string[]): Entry[] {
    const cells = row.filter(holdsAddress);
    const columns = [
      ...new Set([
        ...addresses.keys(),
        ...header.flatMap((heading, column) => (isEmailHeading(heading) ? column : [])),
      ]),
    ];
    if (cells.length === 0) return fromRow(row);
    if (cells.length === 1 && !hasChoice && columns.every((column) => own.includes(column)))
      return cells.flatMap(fromCell);
    // Whose they are cannot be told, so the row is pointed out as it is.
    if (cells.length !== columns.length) return [{ text: row.join(" ").trim() }];
    columns.sort((a, b) => a - b);
    return fromRow(header.map((_, column) => cells[columns.indexOf(column)] ?? ""));
  }

  function fromAnyRow(row: string[]): Entry[] {
    const [only = ""] = row;
    // A line that was typed under the cells, or a total.
    if (row.length === 1 && !options.has(0))
      return holdsAddress(only) || isMistyped(only) ? fromCell(only) : [];
    return fits(row) ? fromRow(row) : fromWideRow(row);
  }

  const read = [
    ...preamble.map((row) => ({ row, entries: fromRow(row).filter(({ text }) => isMistyped(text)) })),
    ...rows.map((row) => ({ row, entries: fromAnyRow(row) })),
  ];
  return {
    entries: read.flatMap(({ entries }) => entries),
    remarks: [
      ...header.filter(isRoleHeading).map((text): Remark => ({ kind: "roleColumn", text })),
      ...read.flatMap(({ row, entries }) => remarkOnRow(row, entries)),
    ],
    questions: hasChoice ? [{ kind: isUnclear ? "unclear" : "columns", options: [...options.values()] }] : [],
  };
}

/** "Name" beside "First Name" may be the whole name or the last one. */
function joinNames([first = "", last = ""]: string[]): string {
  if (` ${last} `.includes(` ${first} `)) return last;
  return ` ${first} `.includes(` ${last} `) ? first : `${first} ${last}`;
}

/** The columns that hold addresses, from left to right. One that is only mentioned in a note does not count. */
function addressesByColumn(rows: string[][]): Map<number, string[]> {
  const columns: Entry[][] = [];
  for (const row of rows) {
    row.forEach((cell, column) => {
      const entries = (columns[column] ??= []);
      if (holdsAddress(cell))
        entries.push(...fromCell(cell).filter(({ text }) => /^[^\s@]+@\S+$/.test(text)));
    });
  }
  return new Map(
    columns.flatMap((entries, column) =>
      entries.length > 0 ? [[column, recipientsOf(entries).map(({ text }) => text)]] : [],
    ),
  );
}

/** The columns that are plainly the person's own. None where that is unclear. */
function ownColumns(header: string[], filled: number[]): number[] {
  const named = header.flatMap((heading, column) =>
    subjectOf(heading) !== undefined && (filled.includes(column) || isEmailHeading(heading)) ? column : [],
  );
  // "Email" beside "Client Email" may be two people.
  const subjects = new Set(
    named.filter((column) => filled.includes(column)).map((column) => subjectOf(header[column] ?? "")),
  );
  if (named.length > 0) return subjects.size > 1 ? [] : named;
  const [only = 0] = filled;
  return filled.length === 1 && !namesSomebodyElse(header[only] ?? "") ? filled : [];
}
