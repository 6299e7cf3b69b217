// Finds the addresses in what people paste: a line from a mail, a spreadsheet's cells, a CSV, or vCards.

const QUOTED_OR_COMMENT = /"(?:[^"\\]|\\.)*"|\([^()]*\)/g;
const BRACKETED = /<([^<>]*)>/g;
/** Text on both sides of an @, which a title such as `Guests @ Acme` or a `@handle` lacks. */
const HOLDS_ADDRESS = /[^\s"]@[^\s"]/;
const EMAIL_HEADING = /(?<!\p{L})(?:e-?)?mail|courriel|correo|électronique|[a-z]e-?mail/iu;
/** Columns about an address, as Outlook and Google export them. */
const SIDE_HEADING = /name|type?\b|label|status|\bnom|mailing|verified|opt.?in/i;

interface Table {
  rows: string[][];
  header?: string[];
  /** What is above the rows: a title, a header, or a first row with a typo. */
  preamble: string[][];
}

/**
 * The addresses in pasted text, each once. Names, titles, headers and other columns are left out. What was
 * probably meant as an address is kept as it is, so that a typo is pointed out instead of someone silently
 * going uninvited.
 */
export function parseAddresses(text: string): string[] {
  const byLowerCase = new Map<string, string>();
  for (const address of entriesIn(
    text.replace(/[\u200b-\u200f\u202a-\u202e\u2060\ufeff]/g, "").replace(/\r\n?/g, "\n"),
  )) {
    if (!byLowerCase.has(address.toLowerCase())) byLowerCase.set(address.toLowerCase(), address);
  }
  return [...byLowerCase.values()];
}

/** Whether an entry has the shape of an address. What an address may be is for the API to say. */
export function isWellFormed(entry: string): boolean {
  return /^[\w!#$%&'*+/=?^`{|}~-]+(?:\.[\w!#$%&'*+/=?^`{|}~-]+)*@(?:[\p{L}\p{M}\d-]+\.)+[\p{L}\p{M}\d-]{2,}$/u.test(
    entry,
  );
}

function entriesIn(text: string): string[] {
  if (/^\s*BEGIN:VCARD/i.test(text)) return fromVcards(text);
  const table = ["\t", ";", ","].map((delimiter) => readTable(text, delimiter)).find(Boolean);
  return table ? fromTable(table) : fromList(text);
}

function fromVcards(text: string): string[] {
  const lines = text.replace(/\n[ \t]/g, "").matchAll(/^(?:[\w-]+\.)?EMAIL(?:;[^:\n]*)?:(.*)$/gim);
  return [...lines].map(([, address = ""]) => tidy(address)).filter(Boolean);
}

/** The rows that are not blank. A delimiter counts only outside quotes and comments. */
function split(text: string, delimiters: string): string[][] {
  const quotedCell = ` *"[^"]*(?:""[^"]*)*" *(?=[${delimiters}\\n]|$)`;
  const plainCell = `(?:"(?:[^"\\\\\\n\\t]|\\\\.)*"|\\([^()\\n\\t]*\\)|[^${delimiters}\\n])*`;
  const rows: string[][] = [];
  let row: string[] = [];
  for (const [, cell = "", end] of text.matchAll(
    new RegExp(`(${quotedCell}|${plainCell})([${delimiters}\\n]|$)`, "gy"),
  )) {
    row.push(cell);
    if (end && end !== "\n") continue;
    if (row.some((each) => unquote(each))) rows.push(row);
    row = [];
  }
  return rows;
}

/** Text is a table if it has a header, or tabs, or several rows of one width. */
function readTable(text: string, delimiter: string): Table | undefined {
  const all = split(text, delimiter).map((row) => row.map(unquote));
  const first = all.findIndex(holdsAddress);
  const headerAt = (first < 0 ? all : all.slice(0, first)).findLastIndex(
    (row) => row.length > 1 && row.some(isEmailHeading) && !row.some(isMistyped),
  );
  if (headerAt >= 0) return { header: all[headerAt], rows: all.slice(headerAt + 1), preamble: [] };

  const rows = all.slice(first);
  const widths = rows.filter(holdsAddress).map((row) => row.length);
  const [width = 0] = widths;
  const isRegular =
    width > 1 &&
    widths.every((each) => each === width) &&
    rows.filter((row) => row.length === width).length > 1;
  const isTable = delimiter === "\t" ? widths.some((each) => each > 1) : isRegular;
  return isTable ? { rows, preamble: all.slice(0, first) } : undefined;
}

function fromTable({ header, rows, preamble }: Table): string[] {
  const filled = new Set(
    rows.flatMap((row) =>
      row.flatMap((cell, column) =>
        fromCell(cell).some((entry) => /^[^\s@]+@\S+$/.test(entry)) ? column : [],
      ),
    ),
  );
  const named = new Set(header?.flatMap((cell, column) => (isEmailHeading(cell) ? column : [])));
  const isNamed = named.size > 0 && (filled.size === 0 || [...named].some((column) => filled.has(column)));
  const columns = isNamed ? named : filled;
  const chosen = (row: string[]): string[] => row.filter((cell, column) => cell && columns.has(column));

  const entries = rows.flatMap((row) => {
    // A stray delimiter in a name moves the address to another column.
    const isShifted = row.length !== header?.length && !holdsAddress(chosen(row));
    if (isShifted && holdsAddress(row))
      return row.filter((cell) => HOLDS_ADDRESS.test(cell)).flatMap(fromCell);
    const cells = row.length === 1 && row.some(isMistyped) ? row : chosen(row);
    const isMeant = (cell: string): boolean =>
      !holdsAddress(cells) || cell.includes("@") || isMistyped(cell) || (!isNamed && isStrayWord(cell));
    return cells.filter(isMeant).flatMap(fromCell);
  });
  return [...preamble.flatMap(chosen).filter(isMistyped), ...entries];
}

/** A cell may itself be a list. Google joins a contact's addresses with `:::`. */
function fromCell(cell: string): string[] {
  if (!cell.includes("@")) return [cell];
  return split(cell.replaceAll(":::", ","), ",;").flatMap(fromLine);
}

function fromList(text: string): string[] {
  const lines = split(text, ",;\\t");
  const first = lines.findIndex(holdsAddress);
  return lines.flatMap((line, index) => {
    if (index >= first) return fromLine(line);
    // Above the first address, words are a title or a header.
    const isTypo = (cell: string): boolean =>
      isMistyped(cell) || (line.length === 1 && isStrayWord(cell) && !isEmailHeading(cell));
    return line.map(unquote).filter(isTypo);
  });
}

function fromLine(entries: string[]): string[] {
  const hasAddress = entries.some((entry) => entry.includes("@"));
  return entries.flatMap((entry, position) => {
    if (entry.includes("@")) return addressesIn(entry);
    const word = unquote(entry);
    // A list has a space after its commas, and a CSV has none.
    const isInList = /^\s/.test(position > 0 ? entry : (entries[1] ?? ""));
    const isSurname = entries[position + 1]?.includes("<") ?? false;
    const isMeant = !hasAddress || isMistyped(word) || (isInList && isStrayWord(word) && !isSurname);
    return word && isMeant ? [word] : [];
  });
}

function addressesIn(entry: string): string[] {
  const bare = entry.replace(QUOTED_OR_COMMENT, " ");
  if (!bare.includes("@") && unquote(entry) !== entry.trim()) return fromCell(unquote(entry));
  const bracketed = [...bare.matchAll(BRACKETED)].map(([, address = ""]) => address);
  const words = bare.trim().split(/\s+/);
  // `ann smith@x.test` is a typo, and inviting `smith@x.test` would let a stranger in.
  const plain = words.every((word) => word.includes("@")) ? words : [entry];
  return (bracketed.length > 0 ? bracketed : plain).map(tidy).filter(Boolean);
}

function holdsAddress(row: string[]): boolean {
  return row.some((cell) => HOLDS_ADDRESS.test(cell));
}

function isEmailHeading(cell: string): boolean {
  return EMAIL_HEADING.test(cell) && !SIDE_HEADING.test(cell);
}

/** Ends like an address, and has a missing or a misplaced @: `ann.x.test`, `ann at x.test`, `ann @x.test`. */
function isMistyped(cell: string): boolean {
  if (cell.length > 254 || /^(?:https?:|www\.)/i.test(cell) || /\.(?:csv|tsv|txt|xlsx?)$/i.test(cell))
    return false;
  return /^\S+@$|^\S+(?: +(?:at +|@ *)?\S+)?\.[a-z]{2,}$/.test(cell) || /^\S+\.\S+\.[A-Z]{2,}$/.test(cell);
}

/** One word in lower case, which a name would not be. */
function isStrayWord(cell: string): boolean {
  return /^\p{Ll}\S*$/u.test(cell) && !cell.startsWith("sep=");
}

function unquote(cell: string): string {
  const quoted = /^"([^"]*(?:""[^"]*)*)"$/.exec(cell.trim())?.[1];
  return (quoted?.replaceAll('""', '"') ?? cell).trim();
}

function tidy(address: string): string {
  return address
    .trim()
    .replace(/^mailto:/i, "")
    .replace(/^'(.*)'$/, "$1")
    .replace(/^"([^"]*)$|^([^"]*)"$/, "$1$2");
}
