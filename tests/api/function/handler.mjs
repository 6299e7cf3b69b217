// `handler.mjs <handler.js> <check> <an admin's token> <their tablo's id>`, with the settings in the environment.

import assert from "node:assert/strict";
import process from "node:process";

const [handlerPath, check, token, tabloId] = process.argv.slice(2);
const { createHandler } = await import(handlerPath);
const settings = { ...process.env };

const request = (path, init) => new Request(`http://localhost${path}`, { duplex: "half", ...init });
const setPassword = (body) =>
  request(`/api/v1/client-invites/setup/${"a".repeat(64)}`, { method: "POST", body });
const invite = () =>
  request(`/api/v1/client-invites/${tabloId}`, {
    method: "POST",
    headers: { authorization: `Bearer ${token}` },
    body: JSON.stringify({ email: `${crypto.randomUUID()}@example.test` }),
  });
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

const checks = {
  async basePath() {
    const handler = createHandler(settings, { basePath: "/api/guestpass/" });
    const paths = ["/api/guestpass/healthz?a=b", "/healthz", "/api/guestpasshealthz", "/api/guestpass"];
    const responses = await Promise.all(paths.map((path) => handler(request(path))));
    assert.deepEqual(
      responses.map((response) => response.status),
      [200, 404, 404, 404],
    );
  },

  async waitUntil() {
    const [calls, work, realFetch] = [[], [], fetch];
    globalThis.fetch = (call, init) => (calls.push(new URL(call.url).pathname), realFetch(call, init));
    const handler = createHandler(settings, { waitUntil: (promise) => work.push(promise) });

    assert.equal((await handler(invite())).status, 200);
    await Promise.all(work);

    const made = [...calls];
    assert.ok(
      made.some((path) => path.startsWith("/emails")),
      made.join(),
    );
    await pause(1500);
    assert.deepEqual(calls, made);
  },

  async logLevels() {
    const lines = [];
    for (const method of ["info", "warn", "error"]) console[method] = (line) => lines.push([method, line]);
    globalThis.fetch = () => Promise.reject(new TypeError("no network"));
    await createHandler(settings)(request("/readyz"));
    assert.deepEqual(new Set(lines.map(([method]) => method)), new Set(["info", "warn"]));
    for (const [method, line] of lines) assert.ok(line.includes(method.toUpperCase()), line);
  },

  async clearedTimers() {
    const [errors, callbacks, realSetTimeout] = [[], [], setTimeout];
    console.error = (line) => errors.push(line);
    globalThis.setTimeout = (callback) => callbacks.push(callback);
    globalThis.fetch = () => Promise.reject(new TypeError("no network"));
    await createHandler(settings)(request("/readyz"));
    await new Promise((resolve) => realSetTimeout(resolve, 100));

    assert.ok(callbacks.length > 0);
    for (const callback of callbacks) callback();
    assert.deepEqual(errors, []);
  },

  async redirect() {
    globalThis.ServiceWorkerGlobalScope = class {};
    const policies = new Set();
    globalThis.fetch = async (call, init) => {
      policies.add(new Request(call, init).redirect);
      throw new TypeError("no network");
    };
    assert.equal((await createHandler(settings)(request("/readyz"))).status, 503);
    assert.deepEqual([...policies], ["manual"]);
  },

  async endlessBody() {
    let bytes = 0;
    const pull = (stream) => stream.enqueue(new Uint8Array(((bytes += 4096), 4096)));
    const response = await createHandler(settings)(setPassword(new ReadableStream({ pull })));
    assert.equal(response.status, 413);
    assert.ok(bytes <= 32 * 1024, `${bytes} bytes were read`);
  },

  // Setting a password draws a random id, and Rust panics when the host has no randomness to give.
  async panic() {
    const handler = createHandler(settings);
    const password = JSON.stringify({ password: "correct horse battery" });
    assert.equal((await handler(setPassword(password))).status, 404);
    let slowBody;
    const inFlight = handler(setPassword(new ReadableStream({ start: (stream) => (slowBody = stream) })));

    crypto.getRandomValues = () => assert.fail("no randomness");
    const responses = await Promise.all([handler(setPassword(password)), inFlight]);
    delete crypto.getRandomValues;

    for (const response of responses) {
      assert.deepEqual([response.status, (await response.json()).code], [503, "upstream_unavailable"]);
      assert.equal(response.headers.get("access-control-allow-origin"), "*");
    }
    // What the crashed instance was waiting for must not reach it, or end the process.
    slowBody.close();
    await pause(200);
    assert.equal((await handler(invite())).status, 200);
  },
};

await checks[check]();
console.log(`${check} holds`);
