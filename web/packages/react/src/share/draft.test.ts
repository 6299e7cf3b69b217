import { expect, test } from "vitest";

import { readAddresses } from "../addresses/parseAddresses.js";
import { afterSending, EMPTY_DRAFT, withFiles } from "./draft.js";

const SENT = { ...EMPTY_DRAFT, addresses: "a@x.test, b@x.test", message: "Hello" };

test("after sending, the form keeps those who are left, and what was typed meanwhile", () => {
  const left = [{ text: "b@x.test", name: "Bo Bell" }];
  const addresses = (typed: string): string | undefined =>
    afterSending({ ...SENT, addresses: typed }, SENT, left).addresses;

  expect(afterSending(SENT, SENT, [])).toEqual({ ...EMPTY_DRAFT, isJustSent: true });
  expect(addresses(SENT.addresses)).toBe("Bo Bell <b@x.test>");
  expect(addresses(`${SENT.addresses}\nc@x`)).toBe("Bo Bell <b@x.test>\nc@x");
  expect(addresses(`m${SENT.addresses}`)).toBe(`Bo Bell <b@x.test>\nm${SENT.addresses}`);
});

test("a row that is in doubt does not become an address by going into the box", () => {
  const file = { name: "a.csv", ...readAddresses("Name,Manager Email,Email\nAmes, Al,m@x.test,") };

  expect(withFiles(EMPTY_DRAFT, [file])).toEqual({ files: [file] });
  expect(afterSending(SENT, SENT, file.entries).addresses).toBe("");
});
