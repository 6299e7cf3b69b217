import { expect, test } from "vitest";

import { breakRequests, createMember, faults, INVITES, record, Scene } from "../testing/index.js";
import { inviteAll } from "./inviteAll.js";

const { api, tablo } = await Scene.create(await createMember());
const route = `${INVITES}/${tablo.id}/bulk`;

/** Mistyped, so that the API answers each and makes no account. Over 500, it refuses the request. */
const entries = (length: number): string[] => Array.from({ length }, (_, n) => `entry-${n}`);

test.each([
  [500, [500]],
  [501, [501, ...Array<number>(10).fill(50), 1]],
])("%i addresses are each answered, by requests of %j", async (length, sizes) => {
  const calls = record("POST", route);

  const { results } = await inviteAll(entries(length), (emails) => api.bulkInvite(tablo.id, { emails }));

  expect(results.map(({ email }) => email)).toEqual(entries(length));
  expect(calls.map(({ body }) => (body as { emails: string[] }).emails.length)).toEqual(sizes);
});

test("a part that fails keeps the results before it, and sends no more", async () => {
  const { results, stopped } = await inviteAll(entries(501), (emails) => {
    if (emails[0] === "entry-200") breakRequests("POST", route, faults.noConnection);
    return api.bulkInvite(tablo.id, { emails });
  });

  expect(results).toHaveLength(200);
  expect(stopped).toMatchObject({ error: { code: "network_error" } });
});

test("terms that the API refuses end it at the first part", async () => {
  const calls = record("POST", route);
  const all = inviteAll(entries(300), (emails) => api.bulkInvite(tablo.id, { emails, role: "nobody" }));

  await expect(all).rejects.toMatchObject({ code: "invalid_request" });
  expect(calls).toHaveLength(2);
});
