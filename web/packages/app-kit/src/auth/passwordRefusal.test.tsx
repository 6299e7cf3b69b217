// The local Auth has no rules on characters and no list of breaches, so no page can be made to show these.

import { AuthApiError, AuthWeakPasswordError } from "@supabase/supabase-js";
import { renderHook } from "@testing-library/react";
import { I18nextProvider } from "react-i18next";
import { expect, test } from "vitest";

import { createI18n } from "../i18n/createI18n";
import { weakPasswordReasons } from "./authErrors";
import { usePasswordRefusal } from "./usePasswordRefusal";

test.each([
  [["pwned"], /^This password has appeared in a data breach/],
  [["characters", "pwned"], /^Mix upper.*data breach/],
  [["unheard of"], /too easy to guess/],
])("the reasons %j are put into words", (reasons, text) => {
  const i18n = createI18n({ en: {}, fr: {} });
  const { result } = renderHook(usePasswordRefusal, {
    wrapper: ({ children }) => <I18nextProvider i18n={i18n}>{children}</I18nextProvider>,
  });

  expect(result.current(reasons)).toMatch(text);
});

test("of Auth's refusals, only a weak password has reasons", () => {
  expect(weakPasswordReasons(new AuthWeakPasswordError("Weak", 422, ["pwned"]))).toEqual(["pwned"]);
  expect(weakPasswordReasons(new AuthApiError("Same", 422, "same_password"))).toBeUndefined();
});
