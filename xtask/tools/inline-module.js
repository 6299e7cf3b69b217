// `node inline-module.js <wasm-bindgen's folder> <file>` writes the module and its bindings as one JavaScript file, whose
// type is `Packed` in web/packages/guestpass/src. An Edge Function that is deployed without Docker can have no other kind.

import assert from "node:assert";
import { readFileSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";

const [bound, file] = process.argv.slice(2);

const bytes = gzipSync(readFileSync(`${bound}/guestpass_bg.wasm`), { level: 9 }).toString("base64");

let bindings = readFileSync(`${bound}/guestpass.js`, "utf8");
for (const [written, wanted] of [
  ["wasm = instance.exports;", "wasm = guard(instance.exports);"],
  // On a host that looks like a service worker, reqwest takes the global `fetch`, which follows redirects.
  ["arg0.fetch(arg1)", "fetch(arg1)"],
]) {
  assert.equal(bindings.split(written).length, 2, `wasm-bindgen no longer writes \`${written}\` once`);
  bindings = bindings.replace(written, wanted);
}
// Inside a function, each instance gets bindings of its own, and `fetch` and the timers are the arguments.
writeFileSync(
  file,
  `function bind(module, host, fetch, { setTimeout, clearTimeout }, guard) {
${bindings}
wasm_bindgen.initSync({ module });
return wasm_bindgen;
}
export const packed = { bind, bytes: "${bytes}" };
`,
);
