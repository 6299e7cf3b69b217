import { expect, test } from "vitest";

import { decodeText } from "./decodeText.js";

const TEXT = "Zoé;zoe@bücher.example";

test.each([
  ["UTF-8", Buffer.from(TEXT)],
  ["UTF-8 with a mark", Buffer.from(`\ufeff${TEXT}`)],
  ["UTF-16LE", Buffer.from(TEXT, "utf16le")],
  ["UTF-16LE with a mark", Buffer.from(`\ufeff${TEXT}`, "utf16le")],
  ["UTF-16BE", Buffer.from(TEXT, "utf16le").swap16()],
  ["UTF-16BE with a mark", Buffer.from(`\ufeff${TEXT}`, "utf16le").swap16()],
  ["Windows-1252", Buffer.from(TEXT, "latin1")],
])("%s is read", (_, bytes) => {
  expect(decodeText(bytes)).toBe(TEXT);
});

test("a workbook is not text", () => {
  expect(decodeText(Buffer.from("PK\x03\x04\x14\0\x06\0", "latin1"))).toBeUndefined();
});
