import { afterEach, expect, test, vi } from "vitest";

import { endOf } from "./days.js";

afterEach(() => vi.unstubAllEnvs());

test.each([
  ["America/Los_Angeles", "2041-03-09", "-08:00"],
  // The clocks go forward that morning, and back on the next of these days.
  ["America/Los_Angeles", "2041-03-10", "-07:00"],
  ["America/Los_Angeles", "2041-11-03", "-08:00"],
  ["America/St_Johns", "2041-01-15", "-03:30"],
  ["Asia/Kathmandu", "2041-01-15", "+05:45"],
  ["Pacific/Kiritimati", "9999-12-30", "+14:00"],
  ["UTC", "2041-01-15", "+00:00"],
  // The day's last hour comes twice, and the second ends it.
  ["America/Santiago", "2025-04-05", "-04:00"],
  // The day's last hour is skipped.
  ["America/Nuuk", "2025-03-29", "-01:00"],
])("in %s, %s ends at the offset %s", (zone, day, offset) => {
  vi.stubEnv("TZ", zone);
  expect(endOf(day)).toBe(`${day}T23:59:59${offset}`);
});
