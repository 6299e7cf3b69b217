// Nothing is dropped or guessed without a word, and lists are read as people type them.

import fc from "fast-check";
import { expect, test } from "vitest";

import { isWellFormed } from "./cells.js";
import { parseAddresses, readAddresses } from "./parseAddresses.js";
import { type Answers, recipientsOf, remarksOf } from "./reading.js";
import { written } from "./writing.js";

const sent = (text: string): string[] => parseAddresses(text).filter(isWellFormed);
const shown = (text: string, answers?: Answers): string[] =>
  recipientsOf(readAddresses(text).entries, answers).map(written);
const remarks = (text: string, answers?: Answers): string[] =>
  remarksOf(readAddresses(text), answers).map(({ kind, text: about }) => `${kind}: ${about}`);

/** Each has `#` where an address goes, and `bo@x.test` as a sound one. */
const SETTINGS = [
  "#\nbo@x.test",
  "#, bo@x.test",
  "bo@x.test; #",
  "- #\n- bo@x.test",
  "Ann Lee: #\nBo Bell: bo@x.test",
  "Ann Lee <#>, Bo <bo@x.test>",
  "Ann Lee (#)\nbo@x.test",
  "Email\n#\nbo@x.test",
  'Name,Email\nAnn,"#"\nBo,bo@x.test',
  "Name,Email\nAnn Lee,#\nBo,bo@x.test",
  "Email,Name\n#,Ann\nbo@x.test,Bo",
  "Name, Email\nAnn, #\nBo, bo@x.test",
  "Email, Name\n#, Ann\nbo@x.test, Bo",
  "Name,Email\nAnn, #\nBo,bo@x.test",
  "Email,Name,Notes\n#,Ann,\nbo@x.test,Bo,",
  "Name;Email\nAnn;#\nBo;bo@x.test",
  "Ann\t#\nBo\tbo@x.test",
  "Ann,#\nBo,bo@x.test",
  "#\nBo,bo@x.test",
  "Guests, 2026\n#\nBo Bell,bo@x.test",
];
const TYPOS = [
  "ann,lee@x.test",
  "Ann,Lee@x.test",
  "ann;lee@x.test",
  "ann lee@x.test",
  "ann:lee@x.test",
  "ann@x.co,uk",
  "ANN@X.CO,UK",
  "ann@x.co;uk",
  "ann@x,test",
  "q@example.c",
];

test.each(TYPOS)("%s is pointed out whole, and no part of it is sent", (typo) => {
  for (const text of SETTINGS.map((setting) => setting.replace("#", typo))) {
    expect(sent(text), text).toEqual(["bo@x.test"]);
    expect(parseAddresses(text).join("\n"), text).toContain(typo);
  }
  expect(parseAddresses(typo)).toEqual([typo]);
});

test.each([
  ["- ann@x.test", "ann@x.test"],
  ["  * ann@x.test", "ann@x.test"],
  ["•ann@x.test", "ann@x.test"],
  ["12. ann@x.test", "ann@x.test"],
  ["1) Ann Lee <ann@x.test>", "Ann Lee <ann@x.test>"],
  ["- [x] ann@x.test", "ann@x.test"],
  ["> ann@x.test.", "ann@x.test"],
  ["**ann@x.test**", "ann@x.test"],
  ["[Ann](mailto:a@x.test)", "Ann <a@x.test>"],
  ["Email: ann@x.test", "ann@x.test"],
  ["Designer: ann@x.test", "ann@x.test"],
  ["To: Ann Lee <a@x.test>", "Ann Lee <a@x.test>"],
  ["To: <a@x.test>", "a@x.test"],
  ["Ann Lee: a@x.test", "Ann Lee <a@x.test>"],
  ["Ann Lee:a@x.test", "Ann Lee <a@x.test>"],
  ["- Ann Lee – a@x.test", "Ann Lee <a@x.test>"],
  ["Ann Lee a@x.test", "Ann Lee <a@x.test>"],
  ["Ann Lee, a@x.test", "Ann Lee <a@x.test>"],
  ["Ann Lee (a@x.test)", "Ann Lee <a@x.test>"],
  ["Ana de la Cruz a@x.test", "Ana de la Cruz <a@x.test>"],
  ["Zoé zoe.b@x.test", "Zoé <zoe.b@x.test>"],
  ["a@x.test - Ann Lee", "Ann Lee <a@x.test>"],
  ["a@x.test (Ann Lee)", "Ann Lee <a@x.test>"],
  ["ann@x.test - Ann pays the bills", "ann@x.test"],
  ["王伟,w@x.test", '"王伟" <w@x.test>'],
  ['"Lee, Ann" <a@x.test>', '"Lee, Ann" <a@x.test>'],
  ["Lee, Ann (Sales) <a@x.test>", '"Lee, Ann" <a@x.test>'],
  ["BEGIN:VCARD\nFN:Ann Lee\nEMAIL:a@x.test\nEND:VCARD", "Ann Lee <a@x.test>"],
  ["Name,Email\nAnn,a@x.test,", "Ann <a@x.test>"],
  ["Ann Lee—a@x.test", "Ann Lee <a@x.test>"],
  ["Name,Email\nAnn Lee,a@x.test", "Ann Lee <a@x.test>"],
  ["Last Name,First Name,Email\nLee,Ann,a@x.test", "Ann Lee <a@x.test>"],
  ["Name,First Name,Email\nAnn Lee,Ann,a@x.test", "Ann Lee <a@x.test>"],
  ["Nom;Prénom;Courriel\nLee;Ann;a@x.test", "Ann Lee <a@x.test>"],
  ["Nombre,Apellidos,Correo\nAnn,Lee,a@x.test", "Ann Lee <a@x.test>"],
  ["Nome do cliente,Endereço de e-mail\nAnn Lee,a@x.test", "Ann Lee <a@x.test>"],
  ["Company Name,User Name,Manager Name,Email\nAcme Ltd,alee,Bo Bell,a@x.test", "a@x.test"],
  [`Name,Email\n${"Ann".repeat(100)},a@x.test`, "a@x.test"],
])("%j is read as %s", (text, expected) => {
  expect([shown(text), readAddresses(text).questions, remarks(text)]).toEqual([[expected], [], []]);
});

test.each([
  "Please invite a@x.test and b@x.test",
  "a@x.test, and b@x.test.",
  "Al: a@x.test Bo Bell: b@x.test",
])("%j is two people", (text) => {
  expect(shown(text)).toEqual(["a@x.test", "b@x.test"]);
});

test("a row's name is not given to its manager", () => {
  expect(shown("Name,Email,Manager\nAnn,a@x.test,m@x.test", { "2 m@x.test": true })).toEqual([
    "Ann <a@x.test>",
    "m@x.test",
  ]);
});

test("a list marker without its space is taken off, with a question", () => {
  const text = "-ann@x.test\n1.bo@x.test\n<2.cy@x.test>";

  expect(readAddresses(text).questions).toMatchObject([{ kind: "markers" }]);
  expect(sent(text)).toEqual(["ann@x.test", "bo@x.test", "2.cy@x.test"]);
  expect(shown(text, { markers: false })).toEqual(["<-ann@x.test>", "<1.bo@x.test>", "<2.cy@x.test>"]);
});

test.each([
  "Exported by boss@x.test",
  "Exported by: Bo Boss <boss@x.test>",
  "Exported by,boss@x.test",
  '"Report generated on 3 May by boss@x.test",,',
  "Exporté par : boss@x.test",
  "From: Bo Boss <boss@x.test>",
  "Account: boss@x.test",
  "Date,2026\nAccount,boss@x.test",
])("%j above a table is asked about", (line) => {
  for (const table of ["Name,Email\nAl,a@x.test", "Email\na@x.test", ",Name,Email\n0,Al,a@x.test"]) {
    const text = `${line}\n${table}`;
    expect(parseAddresses(text), text).toEqual(["a@x.test"]);
    expect(readAddresses(text).questions).toMatchObject([
      { kind: "outside", options: [{ sample: "boss@x.test" }] },
    ]);
  }
});

test.each([
  ["Name,Email\nAl,a@x.test\nCy,", ["noAddress: Cy"]],
  ["Al,a@x.test\nCy,\nBo,b@x.test", ["noAddress: Cy"]],
  ["a@x.test\nCy:\nb@x.test", ["noAddress: Cy:"]],
  ["Cy Cole\na@x.test", ["noAddress: Cy Cole"]],
  ["BEGIN:VCARD\nFN:Cy\nEND:VCARD", ["noAddress: Cy"]],
  ["Email,Owner\na@x.test,m@x.test\n,n@x.test", ["noAddress: n@x.test"]],
  ["Student,Tutor\na@x.test,m@x.test", []],
  ["| Name | Email |\n|---|---|\n| Al | a@x.test |", []],
  ["Email,Role\na@x.test,editor", ["roleColumn: Role"]],
  ["Courriel;Rôle\na@x.test;editor", ["roleColumn: Rôle"]],
])("%j gets the remarks %j", (text, expected) => {
  expect(remarks(text)).toEqual(expected);
});

test("the rows after a stray quote are read, with a remark", () => {
  const text = 'Name,Email,Notes\nAl,a@x.test,"tall\nBo,b@x.test,\nCy,c@x.test,6 ft 2"';

  expect(shown(text)).toEqual(["Al <a@x.test>", "Bo <b@x.test>", "Cy <c@x.test>"]);
  expect(remarks(text)).toEqual(['strayQuote: Al,a@x.test,"tall']);
});

const RUNS = { seed: 30, numRuns: 1000 };
const word = fc.stringMatching(/^[a-z]{2,6}$/);

test("no half of an address is sent, wherever a dot became a delimiter", () => {
  const typo = fc
    .tuple(word, word, fc.constantFrom(",", ";", " ", ":"), fc.constantFrom("uk", "br", "com"), fc.boolean())
    .filter(
      ([first, last, , ending]) =>
        first !== last && first !== ending && !/^(?:and|et|und|add|invite)$/.test(first),
    )
    .map(([first, last, dot, ending, isInName]) =>
      isInName ? `${first}${dot}${last}@y.test` : `${first}@y.co${dot}${ending}`,
    );
  fc.assert(
    fc.property(typo, fc.constantFrom(...SETTINGS), (address, setting) => {
      expect(sent(setting.replace("#", address))).toEqual(["bo@x.test"]);
    }),
    RUNS,
  );
});

test("whatever quotes stray into a CSV, each row's address is sent or pointed out", () => {
  const places = fc.array(fc.nat(), { maxLength: 3 });
  const shape = fc.constantFrom("Al,#,tall", '"Al","#","tall"', "Al,#,");
  fc.assert(
    fc.property(fc.array(shape, { minLength: 1, maxLength: 5 }), places, (shapes, quotes) => {
      const rows = shapes.map((row, index) => row.replace("#", String(index))).join("\n");
      const broken = quotes.reduce(
        (text, at) => `${text.slice(0, at % (text.length + 1))}"${text.slice(at % (text.length + 1))}`,
        rows,
      );
      const reading = readAddresses(`Name,Email,Notes\n${broken.replace(/\d/g, "p$&@x.test")}`);
      const told = JSON.stringify([recipientsOf(reading.entries), reading.questions, remarksOf(reading)]);
      for (const index of shapes.keys()) expect(told, broken).toContain(`p${index}@x.test`);
    }),
    RUNS,
  );
});

test("a list that was written into the box is read back the same", () => {
  const name = fc
    .stringMatching(/^[A-Za-zé王][A-Za-z,;.:()' -]{0,10}[a-z]$/)
    .map((text) => text.replace(/ +/g, " "));
  const recipient = fc.record({
    text: fc.stringMatching(/^(?:-|1\.)?[a-z]{1,5}@x\.test$/),
    name: fc.option(name, { nil: undefined }),
  });
  fc.assert(
    fc.property(fc.uniqueArray(recipient, { selector: ({ text }) => text, maxLength: 4 }), (recipients) => {
      expect(recipientsOf(readAddresses(recipients.map(written).join("\n")).entries)).toEqual(recipients);
    }),
    RUNS,
  );
});
