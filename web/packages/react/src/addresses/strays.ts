// Finds the delimiters and quotes that are typos, and so separate or enclose nothing.

import { holdsAddress, isWellFormed, type Row, rowsOf } from "./cells.js";
import { isNameOf } from "./names.js";
import type { Remark } from "./reading.js";

/**
 * Joins the cells on both sides of a delimiter that may be a mistyped dot, as in `ann,lee@x.test` and
 * `ann@x.co,uk`. Either half alone would be a stranger's address. A table's rows get some benefit of the doubt.
 */
export function rejoin({ cells, delimiters }: Row, isInTable = false): string[] {
  const joined: string[] = [];
  cells.forEach((cell, index) => {
    const [before = "", delimiter = "\t"] = [cells[index - 1]?.trim(), delimiters[index - 1]];
    const isStray =
      delimiter !== "\t" && (cutsStart(before, cell, isInTable) || cutsEnd(before, cell, isInTable));
    joined.push(isStray ? `${joined.pop() ?? ""}${delimiter}${cell}` : cell);
  });
  return joined;
}

function cutsStart(before: string, after: string, isInTable: boolean): boolean {
  const [address] = /^[^\s"<(]*@/.exec(after) ?? [];
  const word = before.split(/\s/).at(-1) ?? "";
  if (!address || word.includes("@") || !/[\p{L}\d][._+-]*$/u.test(word)) return false;
  const isNameOrNumber = /^(?:\p{Lu}\S*|\d+)$/u.test(before) && !/^\p{Lu}/u.test(address);
  return !isNameOf(before, address) && !(isInTable && isNameOrNumber);
}

function cutsEnd(before: string, after: string, isInTable: boolean): boolean {
  const address = before.split(/\s/).at(-1) ?? "";
  const [word = ""] = after.split(/\s/);
  if (!/@[^>")]*$/.test(address) || word.includes("@") || isNameOf(word, address)) return false;
  if (!isInTable || !isWellFormed(address)) return /^(?:\p{Ll}|\p{Lu}{2})/u.test(word);
  return /^[a-z]{2,3}(?:\.[a-z]{2})?$/.test(/\p{Ll}/u.test(address) ? word : word.toLowerCase());
}

/** Takes out each quote that would turn the rows after it into one cell. */
export function withoutStrayQuotes(text: string): { text: string; remarks: Remark[] } {
  const remarks: Remark[] = [];
  let rest = text;
  let mended = "";
  for (let at = strayQuoteIn(rest); at !== undefined; at = strayQuoteIn(rest)) {
    const start = rest.lastIndexOf("\n", at) + 1;
    remarks.push({ kind: "strayQuote", text: rest.slice(start, rest.indexOf("\n", at)) });
    mended += rest.slice(0, start);
    rest = rest.slice(start, at) + rest.slice(at + 1);
  }
  return { text: mended + rest, remarks };
}

function strayQuoteIn(text: string): number | undefined {
  for (const { cells, start } of rowsOf(text)) {
    const cell = cells.find((each) => each.includes("\n") && each.split("\n").some(isRow));
    if (cell) return text.indexOf(cell, start) + cell.indexOf('"');
  }
  return undefined;
}

/** Has an address as a cell of its own, beside other cells. A note has it among words. */
function isRow(line: string): boolean {
  const cells = line.split(/[\t;,|]/).map((cell) => cell.trim());
  return cells.some((cell) => /^\S+@\S+$|<\S+@\S+>"?$/.test(cell)) && !cells.every(holdsAddress);
}
