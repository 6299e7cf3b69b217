/** One entry: everything up to a comma, semicolon or tab that is outside quotes and comments. */
const ENTRY = /(?:"(?:[^"\\]|\\.)*"|\([^()]*\)|[^,;\t])+/g;
const QUOTED_OR_COMMENT = /"(?:[^"\\]|\\.)*"|\([^()]*\)/g;
const BRACKETED = /<([^<>]*)>/g;

/**
 * The addresses in pasted text, each once. An entry that holds none is kept as it is, so that the
 * API's refusal tells the admin of a typo instead of someone silently going uninvited.
 */
export function parseAddresses(text: string): string[] {
  const byLowerCase = new Map<string, string>();
  for (const address of text.split(/[\r\n]+/).flatMap(parseLine)) {
    if (!byLowerCase.has(address.toLowerCase())) byLowerCase.set(address.toLowerCase(), address);
  }
  return [...byLowerCase.values()];
}

function parseLine(line: string): string[] {
  const entries = [...line.matchAll(ENTRY)];
  const isSpreadsheetRow = line.includes("\t") && line.includes("@");
  return entries.flatMap(({ 0: entry, index }, position) => {
    if (entry.includes("@")) return addressesIn(entry);
    // Outlook copies `Doe, Jane <jane@…>` without quotes. A surname has no dot inside; a typo does.
    const isSurname =
      line[index + entry.length] === "," && /^[^<@"]*[^\s<@"]\s*</.test(entries[position + 1]?.[0] ?? "");
    const isName = isSpreadsheetRow || (isSurname && !/<|\.\S/.test(entry));
    return isName || !entry.trim() ? [] : [entry.trim()];
  });
}

function addressesIn(entry: string): string[] {
  const bare = entry.replace(QUOTED_OR_COMMENT, " ");
  if (!bare.includes("@") && /^\s*".*"\s*$/.test(entry)) {
    // A spreadsheet's quoted cell, which may itself be a list.
    return parseLine(entry.replaceAll('"', ""));
  }
  const bracketed = [...bare.matchAll(BRACKETED)].map(([, address = ""]) => address);
  const words = bare.trim().split(/\s+/);
  // `ann smith@x.test` is a typo, and inviting `smith@x.test` would let a stranger in.
  const plain = words.every((word) => word.includes("@")) ? words : [entry];
  return (bracketed.length > 0 ? bracketed : plain).map(tidy).filter(Boolean);
}

function tidy(address: string): string {
  return address
    .trim()
    .replace(/^mailto:/i, "")
    .replace(/^'(.*)'$/, "$1")
    .replace(/^"([^"]*)$|^([^"]*)"$/, "$1$2");
}
