// Splits text into rows and cells, and says what a cell looks like.

export const DELIMITERS = "\t;,|";

export interface Row {
  /** With their quotes and spaces. */
  cells: string[];
  /** Where in the text it begins. */
  start: number;
}

/** The rows that are not blank. A delimiter counts only outside quotes and comments. */
export function split(text: string, delimiters = DELIMITERS): Row[] {
  const quotedCell = ` *"[^"]*(?:""[^"]*)*" *(?=[${delimiters}\\n]|$)`;
  const plainCell = `(?:"(?:[^"\\\\\\n\\t]|\\\\.)*"|\\([^()\\n\\t]*\\)|[^${delimiters}\\n])*`;
  const rows: Row[] = [];
  let row: Row | undefined;
  for (const { 1: cell = "", 2: end, index } of text.matchAll(
    new RegExp(`(${quotedCell}|${plainCell})([${delimiters}\\n]|$)`, "gy"),
  )) {
    row ??= { cells: [], start: index };
    row.cells.push(cell);
    if (end && end !== "\n") continue;
    if (row.cells.some((each) => unquote(each))) rows.push(row);
    row = undefined;
  }
  return rows;
}

export function unquote(cell: string): string {
  const quoted = /^"([^"]*(?:""[^"]*)*)"$/.exec(cell.trim())?.[1];
  return (quoted?.replaceAll('""', '"') ?? cell).trim();
}

/** Has text on both sides of an @, which a title such as `Guests @ Acme` or a `@handle` lacks. */
export function holdsAddress(cell: string): boolean {
  return /[^\s"]@[^\s"]/.test(cell);
}

/** Ends like an address, and has a missing or a misplaced @: `ann.x.test`, `ann at x.test`, `ann @x.test`. */
export function isMistyped(cell: string): boolean {
  if (cell.length > 254 || /^(?:https?:|www\.)/i.test(cell) || /\.(?:csv|tsv|txt|xlsx?)$/i.test(cell))
    return false;
  return /^\S+@$|^\S+(?: +(?:at +|@ *)?\S+)?\.[a-z]{2,}$/.test(cell) || /^\S+\.\S+\.[A-Z]{2,}$/.test(cell);
}

/** One word in lower case, which a name would not be. */
export function isStrayWord(cell: string): boolean {
  return /^\p{Ll}\S*$/u.test(cell) && !cell.startsWith("sep=");
}
