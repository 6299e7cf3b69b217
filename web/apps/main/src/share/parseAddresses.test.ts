import { expect, test } from "vitest";

import { parseAddresses } from "./parseAddresses";

const BOTH = ["a@x.test", "b@x.test"];

test.each([
  ["commas", "a@x.test, b@x.test,", BOTH],
  ["semicolons", "a@x.test;b@x.test; ", BOTH],
  ["spaces", "a@x.test\u00a0b@x.test", BOTH],
  ["a spreadsheet column", "a@x.test\r\n\r\nb@x.test\r\n", BOTH],
  ["spreadsheet rows", "Al Ames\ta@x.test\tParis\nBo\tb@x.test", BOTH],
  ["quoted cells", '"a@x.test"\n"b@x.test"', BOTH],
  ["a cell of two lines", '"a@x.test\nb@x.test"', BOTH],
  ["names", "Al Ames <a@x.test>, Bo <b@x.test>", BOTH],
  ["names without separators", "Al <a@x.test> Bo <b@x.test>", BOTH],
  ["quoted names", '"Ames, Al; \\"Jr\\"" <a@x.test>, "c@x.test <c@x.test>" <b@x.test>', BOTH],
  ["Outlook's surnames", "Ames, Al <a@x.test>; Bell, Bo (Sales, EU) <b@x.test>", BOTH],
  ["a comment", "a@x.test (Al), mailto:b@x.test", BOTH],
  ["repeats", "a@x.test, A@X.test, Al <a@x.test>, b@x.test", BOTH],
  ["an apostrophe and a plus", "o'neil+1@x.test, 'b@x.test'", ["o'neil+1@x.test", "b@x.test"]],
  ["an unclosed quote", '"Al <a@x.test>, b@x.test', BOTH],
  ["a typo among addresses", "a.x.test, b@x.test", ["a.x.test", "b@x.test"]],
  ["a typo before a name", "a.x.test, Bo <b@x.test>", ["a.x.test", "b@x.test"]],
  ["a typo in a spreadsheet row", "Al\ta.x.test", ["Al", "a.x.test"]],
  ["a space inside an address", "al ames@x.test", ["al ames@x.test"]],
  ["nothing", " ,;\n", []],
])("%s", (_, text, expected) => {
  expect(parseAddresses(text)).toEqual(expected);
});
