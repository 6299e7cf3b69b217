import { expect, test } from "vitest";

import { RedirectStore } from "./RedirectStore";

test.each([
  ["/tablo/a%2Fb?view=done", "/tablo/a%2Fb?view=done"],
  ["https://example.test/tablo/1", "/"],
  ["//example.test/tablo/1", "/"],
  ["/\\example.test/tablo/1", "/"],
  ["/\t/example.test/tablo/1", "/"],
  ["/.//example.test", "/"],
  ["//", "/"],
  ["javascript:void 0", "/"],
  ["tablo/1", "/"],
  ["/login?again", "/"],
  ["", "/"],
])("%j resumes at %j", (stored, expected) => {
  const store = new RedirectStore("redirect");
  store.remember(stored);
  expect(store.destination()).toBe(expected);
});
