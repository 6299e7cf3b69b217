// The local Auth has no rules on characters, no list of breaches and no rate limit, so no page can show these.

import { AuthApiError, AuthRetryableFetchError, AuthWeakPasswordError } from "@supabase/supabase-js";
import { expect, test } from "vitest";

import { pageStrings } from "../strings/pages/index.js";
import { createTranslator } from "../strings/translator.js";
import { describeAuthFailure, describePasswordRefusal, minLengthNamedBy } from "./refusals.js";

const t = createTranslator(pageStrings, "en");

test.each([
  [["pwned"], /^This password has appeared in a data breach/],
  [["characters", "pwned"], /^Mix upper.*data breach/],
  [[], /too easy to guess/],
] as const)("the reasons %j are put into words", (reasons, text) => {
  expect(describePasswordRefusal(t, new AuthWeakPasswordError("Weak", 422, [...reasons]))).toMatch(text);
});

test("of Auth's refusals, only a weak password is about the password", () => {
  expect(describePasswordRefusal(t, new AuthApiError("Same", 422, "same_password"))).toBeUndefined();
});

test.each<[Error, RegExp]>([
  [new AuthApiError("Slow down", 429, "over_request_rate_limit"), /^Too many attempts/],
  [new AuthApiError("No", 400, "validation_failed"), /^That didn’t work/],
  [new AuthRetryableFetchError("fetch failed", 0), /couldn’t reach the server/],
])("%s is put into words", (error, text) => {
  expect(describeAuthFailure(t, error)).toMatch(text);
});

test("Auth's own minimum is read from its refusal", () => {
  const refusal = new AuthWeakPasswordError("Password should be at least 14 characters.", 422, ["length"]);

  expect(minLengthNamedBy(refusal)).toBe(14);
});
