import { GuestpassError } from "@guestpass/client";
import { expect, test } from "vitest";

import { dialogStrings } from "../strings/dialog/index.js";
import { createTranslator } from "../strings/translator.js";
import { failureNotice } from "./wording.js";

test.each([
  ["upstream_unavailable", "We couldn’t reach the server. Try again in a moment."],
  ["method_not_allowed", "The server refused that (method_not_allowed)."],
] as const)("%s, which has no words of its own, reads %j", (code, text) => {
  const notice = failureNotice(createTranslator(dialogStrings, "en"), new GuestpassError(code, "No."));

  expect(notice.text).toBe(text);
});
