import { decodeText } from "../addresses/decodeText.js";
import { parseAddresses } from "../addresses/parseAddresses.js";
import type { DialogWords } from "../strings/dialog/index.js";
import type { Notice } from "./Notices.js";

const MAX_MEGABYTES = 5;

/** The addresses in the files, and a notice for each file that gave none. */
export async function readFiles(
  t: DialogWords,
  files: File[],
): Promise<{ addresses: string[]; problems: Notice[] }> {
  const results = await Promise.all(files.map((file) => readFile(t, file)));
  return {
    addresses: results.flatMap((result) => (typeof result === "string" ? [] : result)),
    problems: results.flatMap((text) => (typeof text === "string" ? { variant: "error", text } : [])),
  };
}

async function readFile(t: DialogWords, file: File): Promise<string[] | string> {
  const { name } = file;
  if (file.size > MAX_MEGABYTES * 1e6) return t("file.tooLarge", { name, max: MAX_MEGABYTES });
  const text = await file.arrayBuffer().then(
    (buffer) => decodeText(new Uint8Array(buffer)),
    () => undefined,
  );
  if (text === undefined) return t("file.unreadable", { name });
  const addresses = parseAddresses(text);
  return addresses.some((address) => address.includes("@")) ? addresses : t("file.empty", { name });
}
