import { GuestpassError } from "@guestpass/client";
import { expect, test } from "vitest";

import { linkProblem } from "./linkProblem.js";

// The API says this only when Supabase is down, and the tests share one Supabase.
test("upstream_unavailable says nothing about the link", () => {
  expect(linkProblem(new GuestpassError("upstream_unavailable", "Down.", { status: 503 }))).toBeUndefined();
});
