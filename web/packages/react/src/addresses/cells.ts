// Splits text into rows and cells, and says what a cell looks like.

export const DELIMITERS = "\t;,|";

export interface Row {
  /** With their quotes and spaces. */
  cells: string[];
  /** The one after each cell but the last. */
  delimiters: string[];
  /** Where in the text it begins and ends. */
  start: number;
  end: number;
}

/** The rows that are not blank. A delimiter counts only outside quotes, comments and angle brackets. */
export function split(text: string, delimiters = DELIMITERS): Row[] {
  return [...rowsOf(text, delimiters)];
}

/** The same, read no further than they are asked for. */
export function* rowsOf(text: string, delimiters = DELIMITERS): Generator<Row> {
  const quotedCell = ` *"[^"]*(?:""[^"]*)*" *(?=[${delimiters}\\n]|$)`;
  const plainCell = `(?:"(?:[^"\\\\\\n\\t]|\\\\.)*"|\\([^()\\n\\t]*\\)|<[^<>\\s]*>|[^${delimiters}\\n])*`;
  let row: Row | undefined;
  for (const { 1: cell = "", 2: after, index } of text.matchAll(
    new RegExp(`(${quotedCell}|${plainCell})([${delimiters}\\n]|$)`, "gy"),
  )) {
    row ??= { cells: [], delimiters: [], start: index, end: index };
    row.cells.push(cell);
    row.end = index + cell.length;
    if (after && after !== "\n") {
      row.delimiters.push(after);
      continue;
    }
    if (row.cells.some((each) => unquote(each))) yield row;
    row = undefined;
  }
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

/** Whether a text has the shape of an address. Only those that have are sent, and the API may still refuse one. */
export function isWellFormed(text: string): boolean {
  return /^[\w!#$%&'*+/=?^`{}~-]+(?:\.[\w!#$%&'*+/=?^`{}~-]+)*@(?:[\p{L}\p{M}\d-]+\.)+[\p{L}\p{M}\d-]{2,}$/u.test(
    text,
  );
}
