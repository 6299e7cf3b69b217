import { decodeText } from "../addresses/decodeText.js";
import { readAddresses } from "../addresses/parseAddresses.js";
import type { DialogWords } from "../strings/dialog/index.js";
import type { AddressFile } from "./draft.js";
import type { Notice } from "./Notices.js";

const MAX_MEGABYTES = 5;

/** The files that hold addresses, and a notice for each of the others. */
export async function readFiles(
  t: DialogWords,
  files: File[],
): Promise<{ read: AddressFile[]; problems: Notice[] }> {
  const results = await Promise.all(files.map((file) => readFile(t, file)));
  return {
    read: results.flatMap((result) => (typeof result === "string" ? [] : result)),
    problems: results.flatMap((text) => (typeof text === "string" ? { variant: "error", text } : [])),
  };
}

async function readFile(t: DialogWords, file: File): Promise<AddressFile | string> {
  const { name } = file;
  if (file.size > MAX_MEGABYTES * 1e6) return t("file.tooLarge", { name, max: MAX_MEGABYTES });
  const text = await file.arrayBuffer().then(
    (buffer) => decodeText(new Uint8Array(buffer)),
    () => undefined,
  );
  if (text === undefined) return t("file.unreadable", { name });
  const reading = readAddresses(text);
  return reading.entries.some((entry) => entry.text.includes("@"))
    ? { name, ...reading }
    : t("file.empty", { name });
}
