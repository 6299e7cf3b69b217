import { expect, test } from "vitest";

import { isWellFormed } from "./cells.js";
import { parseAddresses, readAddresses } from "./parseAddresses.js";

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
  ["a name in lower case", "al@x.test,al", ["al@x.test"]],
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
  ["a bare address after a bracketed one", "Al <a@x.test> b@x.test", BOTH],
  ["a bare address before a name", "a@x.test Bo Bell <b@x.test>", BOTH],
  ["a typo after a bracketed address", "Al <a@x.test> b.x.test", ["a@x.test", "b.x.test"]],
  ["a typo in brackets", "Al <a.x.test>, b@x.test", ["Al <a.x.test>", "b@x.test"]],
  ["a space inside an address, after a bracketed one", "<a@x.test> bo b@x.test", ["a@x.test", "bo b@x.test"]],
  ["quoted addresses without commas", '"a@x.test" "b@x.test"', BOTH],
  ["a quoted address beside a bare one", '"a@x.test" b@x.test', BOTH],
  ["an address in parentheses", "Al Ames (a@x.test); Bo (b@x.test)", BOTH],
  ["a link's subject", "mailto:a@x.test?subject=Hi MAILTO:b@x.test", BOTH],
  ["a link's escapes", "<mailto:a%2B1@x.test>", ["a+1@x.test"]],
  ["a link with a copy", "mailto:a@x.test?cc=b@x.test", ["mailto:a@x.test?cc=b@x.test"]],
  ["Outlook's links", "Al <a@x.test<mailto:a@x.test>>; Bo [mailto:b@x.test]", BOTH],
  ["a Markdown table", "| Name | Email |\n| Al | a@x.test |\n|Bo|b@x.test|", BOTH],
  ["an address under a vCard", "BEGIN:VCARD\nEMAIL:a@x.test\nEND:VCARD\nb@x.test", BOTH],
  ["an address above a vCard", "a@x.test\nBEGIN:VCARD\nNOTE:c@x.test\nEMAIL:b@x.test\nEND:VCARD", BOTH],
  ["an address typed under a CSV", "Name,Email,Owner\nAl,a@x.test,m@x.test\nb@x.test", BOTH],
  ["a CSV pasted under an address", "a@x.test\nEmail,Manager Email\nb@x.test,m@x.test", BOTH],
  ["two CSVs", "Email,Owner\na@x.test,m@x.test\nOwner,Email\nm@x.test,b@x.test", BOTH],
  [
    "columns lined up with spaces",
    "Email     Manager Email\na@x.test  m@x.test\n          n@x.test\nb@x.test",
    BOTH,
  ],
  ["a cell that says Email", "Name,Email,Prefers\nCy,,Email\nAl,a@x.test,\nDi,,Email\nBo,b@x.test,", BOTH],
  ["a manager of someone without an address", "Email,Owner\na@x.test,\n,m@x.test\nb@x.test,", BOTH],
  [
    "an unquoted comma that moves a manager under Email",
    "Name,Manager Email,Email\nAmes, Al,m@x.test,a@x.test\nBo,m@x.test,b@x.test",
    BOTH,
  ],
  [
    "an unquoted comma that leaves open whose address it is",
    "Name,Manager Email,Email\nAmes, Al,m@x.test,\nBo,m@x.test,b@x.test",
    ["Ames Al m@x.test", "b@x.test"],
  ],
])("%s", (_, text, expected) => {
  expect(parseAddresses(text)).toEqual(expected);
});

/** Each question's kind, then its options: a heading or an address, ticked with a `+`. */
function questions(text: string): string[][] {
  return readAddresses(text).questions.map(({ kind, options }) => [
    kind,
    ...options.map(({ isDefault, heading, sample }) => (isDefault ? "+" : "") + (heading ?? sample)),
  ]);
}

test("bare and bracketed addresses on one line are all found, in every order", () => {
  const forms = ["#", "<#>", "Al Ames <#>", '"Ames, Al" <#>', "mailto:#", "# (Al)"];
  const addresses = ["a@x.test", "b@x.test", "c@x.test"];
  const triples = forms.flatMap((a) => forms.flatMap((b) => forms.map((c) => [a, b, c])));
  for (const separator of [" ", ", ", ";", "\n"]) {
    for (const triple of triples) {
      const line = triple.map((form, index) => form.replace("#", addresses[index] ?? "")).join(separator);
      expect(parseAddresses(line), line).toEqual(addresses);
    }
  }
});

test.each([
  ['"m@x.test" <a@x.test>', ["a@x.test"], [["names", "m@x.test"]]],
  ["'m@x.test' <a@x.test>", ["a@x.test"], [["names", "m@x.test"]]],
  ["a@x.test (for m@x.test)", ["a@x.test"], [["names", "m@x.test"]]],
  ["Al (m@x.test) <a@x.test>", ["a@x.test"], [["names", "m@x.test"]]],
  ["a@x.test <b@x.test>", BOTH, [["names", "+a@x.test"]]],
  ['a@x.test <a@x.test>, "B@x.test" <b@x.test>', BOTH, []],
])("an address in the place of a name is the admin's to choose: %s", (text, entries, asked) => {
  expect([parseAddresses(text), questions(text)]).toEqual([entries, asked]);
});

const OWN_HEADINGS = [
  ...["Email", "E-mail Address", "Work Email", "email_address", "primaryEmail", "Client Email", "Contact"],
  ...[
    "Courriel",
    "Adresse électronique",
    "E-mail professionnel",
    "Adresse de messagerie",
    "E-mail du client",
  ],
  ...["E-Mail-Adresse", "Mailadresse", "E-Mail (geschäftlich)", "Kunden-E-Mail"],
  ...["Correo", "Dirección de correo electrónico", "Correo de trabajo"],
];
const OTHER_HEADINGS = [
  ...[
    "Manager Email",
    "Account Manager Email",
    "CC",
    "Owner",
    "Email of assistant",
    "Created by",
    "ownerEmail",
  ],
  ...[
    "E-mail du responsable",
    "Propriétaire",
    "Copie",
    "E-Mail des Vorgesetzten",
    "Betreuer-E-Mail",
    "Inhaber",
  ],
  ...["Correo del gerente", "Propietario", "CCO"],
];

test.each(OWN_HEADINGS)("%s is the person's own column, and another is offered beside it", (own) => {
  for (const other of [...OTHER_HEADINGS, "Buddy Email", "Secondary Contact Email", "Other Email", "Misc"]) {
    const text = `Name;${other};${own}\nAl;m@x.test;a@x.test\nBo;n@x.test;b@x.test`;
    expect([parseAddresses(text), questions(text)], other).toEqual([BOTH, [["columns", other, `+${own}`]]]);
  }
});

test.each(OTHER_HEADINGS)(
  "%s is not taken without asking, though it is the only column of addresses",
  (other) => {
    const text = `Name,${other}\nAl,m@x.test`;
    expect([parseAddresses(text), questions(text)]).toEqual([[], [["unclear", other]]]);
  },
);

test.each([
  ["no header", "Al,a@x.test,m@x.test\nBo,b@x.test,n@x.test", ["a@x.test", "m@x.test"]],
  ["no header and no names", "a@x.test,m@x.test\nb@x.test,n@x.test", ["a@x.test", "m@x.test"]],
  ["an address that repeats", "a@x.test, m@x.test\nb@x.test, m@x.test", ["a@x.test", "m@x.test"]],
  ["one row of cells", "Al\ta@x.test\tm@x.test", ["a@x.test", "m@x.test"]],
  ["unknown headings", "Student,Tutor\na@x.test,m@x.test", ["Student", "Tutor"]],
  ["two people", "Email,Client Email\nm@x.test,a@x.test", ["Email", "Client Email"]],
  ["an empty column of their own", "Name,Email,Backup\nAl,,m@x.test", ["Backup"]],
])("with %s, nobody is invited until a column is chosen", (_, text, options) => {
  expect([parseAddresses(text), questions(text)]).toEqual([[], [["unclear", ...options]]]);
});

test.each([
  ["a list in lines", "a@x.test, b@x.test\nc@x.test, d@x.test"],
  ["a row of addresses", "a@x.test\tb@x.test\tc@x.test\td@x.test"],
  ["one column with an unknown heading", "Name,Login\nAl,a@x.test\nBo,b@x.test\nCy,c@x.test\nDi,d@x.test"],
])("%s needs no question", (_, text) => {
  expect([parseAddresses(text), questions(text)]).toEqual([[...BOTH, "c@x.test", "d@x.test"], []]);
});

test.each([
  [
    "Google Contacts",
    "First Name,Notes,Labels,E-mail 1 - Label,E-mail 1 - Value,E-mail 2 - Label,E-mail 2 - Value,Relation 1 - Label,Relation 1 - Value\n" +
      'Al,"Met at the fair,\nask n@x.test",* myContacts,* Work,a@x.test,Home,b@x.test,Manager,m@x.test\nCy,,* myContacts,,,,,,',
    ["+E-mail 1 - Value", "+E-mail 2 - Value", "Relation 1 - Value"],
  ],
  [
    "Outlook",
    '"First Name","Assistant\'s Name","E-mail Address","E-mail Type","E-mail Display Name","E-mail 2 Address"\r\n' +
      '"Al","m@x.test","a@x.test","SMTP","Al (a@x.test)",\r\n"Bo",,"b@x.test","SMTP","Bo (b@x.test)",',
    ["Assistant's Name", "+E-mail Address"],
  ],
  [
    "Outlook in German",
    "Vorname,E-Mail-Adresse,E-Mail-Typ,E-Mail: Angezeigter Name,E-Mail 2: Adresse\nAl,a@x.test,SMTP,Al (a@x.test),b@x.test",
    ["+E-Mail-Adresse", "+E-Mail 2: Adresse"],
  ],
])("an export of %s gives the contacts' own addresses", (_, text, options) => {
  expect([parseAddresses(text), questions(text)]).toEqual([BOTH, [["columns", ...options]]]);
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
