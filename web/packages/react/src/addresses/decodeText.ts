/** A file's text, in the encodings that spreadsheets and address books write. Undefined for a binary file. */
export function decodeText(bytes: Uint8Array): string | undefined {
  const text = decode(bytes);
  // An .xlsx, an .xls or a picture.
  return text.includes("\0") ? undefined : text;
}

function decode(bytes: Uint8Array): string {
  const [first, second] = bytes;
  // Without a byte order mark, UTF-16 shows in the zero half of its first letter.
  if ((first === 0xff && second === 0xfe) || (first && second === 0))
    return new TextDecoder("utf-16le").decode(bytes);
  if ((first === 0xfe && second === 0xff) || (first === 0 && second))
    return new TextDecoder("utf-16be").decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}
