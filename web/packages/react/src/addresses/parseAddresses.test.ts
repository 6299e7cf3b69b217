import { expect, test } from "vitest";

import { isWellFormed, parseAddresses } from "./parseAddresses.js";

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
  ["a stray word in a list", "a@x.test, oops", ["a@x.test", "oops"]],
  ["a name after its address", "a@x.test,Al", ["a@x.test"]],
  ["a name in lower case", "a@x.test,al", ["a@x.test"]],
  ["a name before its address", "Al Ames; a@x.test", ["a@x.test"]],
  ["rows without a header", "a@x.test, al\nb@x.test, bo", BOTH],
  ["rows in mixed order", "Al,a@x.test\nb@x.test,Bo", BOTH],
  ["a quoted header", '"email","name"\n"a@x.test","Al"\n"b@x.test","Bell, Bo"\n', BOTH],
  ["a header alone", "email,name\n", []],
  ["a column's header", "Email\na@x.test\nb@x.test", BOTH],
  ["a header in lower case", "email\na@x.test\nb@x.test", BOTH],
  ["a header that names no address", "Who;Contact\nAl;a@x.test\nBo;b@x.test", BOTH],
  ["a title", "Guests @ Acme, 2026\n\nName,E-mail\nAl,a@x.test\nBo,b@x.test", BOTH],
  ["a title that mentions mail", "Email list,,\nAl,Ames,a@x.test\nBo,Bell,b@x.test", BOTH],
  ["French Excel", "\ufeffsep=;\r\nNom;Courriel;Solde\r\nAmes, Al;a@x.test;1,5\r\nBo;b@x.test;2\r\n", BOTH],
  ["a website column", "Al\tacme.test\ta@x.test\nBo\tbell.test\tb@x.test", BOTH],
  ["a handle column", "Al,@al,a@x.test\nBo,@bo,b@x.test", BOTH],
  ["an address in another column", "Email,Owner\na@x.test,me@team.test\nb@x.test,me@team.test", BOTH],
  ["a note of two lines", 'Email,Notes\na@x.test,"Ask ""Cy""\nat c@x.test, soon"\nb@x.test,', BOTH],
  ["a contact without an address", "Name,Email\nAl,a@x.test\nCy,\nBo,b@x.test", BOTH],
  ["an unquoted comma in a name", "Name,Email\nAmes, Al,a@x.test\nBo,b@x.test", BOTH],
  ["a total", "Name,Email\nAl,a@x.test\nBo,b@x.test\n2 contacts", BOTH],
  ["Google's export", "Name,E-mail 1 - Label,E-mail 1 - Value\nAl,* Work,a@x.test ::: b@x.test", BOTH],
  [
    "Outlook's export",
    "First Name,E-mail Address,E-mail Type,E-mail Display Name,E-mail 2 Address\nAl,a@x.test,SMTP,Al (a@x.test),b@x.test",
    BOTH,
  ],
  [
    "vCards",
    "BEGIN:VCARD\r\nFN:Al\r\nEMAIL;TYPE=work:a@x.\r\n test\r\nEND:VCARD\r\nBEGIN:VCARD\r\nitem1.EMAIL:b@x.test\r\nEND:VCARD",
    BOTH,
  ],
  ["a typo under a header", "Name,Email\nAl,al at work\nBo,b@x.test", ["al at work", "b@x.test"]],
  ["only typos under a header", "Name,Email\nAl,a.x.test", ["a.x.test"]],
  ["a typo in the first row", "Al,al.gmail.com\nBo,b@x.test", ["al.gmail.com", "b@x.test"]],
  ["a typo in the first of many rows", "Al\ta.x.test\nBo\tb@x.test", ["a.x.test", "b@x.test"]],
  ["a typo in the last row", "Al,a@x.test\nBo,b.x.test", ["a@x.test", "b.x.test"]],
  ["a typo in a column", "a.x.test\nb@x.test\nCy", ["a.x.test", "b@x.test", "Cy"]],
  [
    "a column of typos",
    "a@x.test, c@gmail\nb@x.test, d@gmail",
    ["a@x.test", "c@gmail", "b@x.test", "d@gmail"],
  ],
  ["a line typed under pasted cells", "a@x.test\tAl\nBo <b@x.test>, c.x.test", [...BOTH, "c.x.test"]],
  ["an @ in words", "a at x.test\nb@x.test", ["a at x.test", "b@x.test"]],
  ["nothing", " ,;\n", []],
])("%s", (_, text, expected) => {
  expect(parseAddresses(text)).toEqual(expected);
});

test.each([
  ["o'neil+1@x.test", true],
  ["a@bücher.example", true],
  ["ann@gmail", false],
  ["a..b@x.test", false],
  ["al ames@x.test", false],
  ["a@b@x.test", false],
])("%s is well formed: %s", (entry, expected) => {
  expect(isWellFormed(entry)).toBe(expected);
});
