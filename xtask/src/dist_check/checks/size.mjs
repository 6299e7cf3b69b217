// What all of @guestpass/react, with its CSS and its dependencies, adds to React and supabase-js.

import assert from "node:assert/strict";
import { writeFile } from "node:fs/promises";
import { gzipSync } from "node:zlib";

import { build } from "vite";

const LIMIT = 75_000;
const PEERS = `
import * as react from "react";
import { createRoot } from "react-dom/client";
import { createClient } from "@supabase/supabase-js";
console.log(react, createRoot, createClient);`;
const PACKAGE = `
import "@guestpass/react/styles.css";
import * as guestpass from "@guestpass/react";
console.log(guestpass);`;

/** @type {(source: string) => Promise<number>} */
async function gzippedBytes(source) {
  await writeFile("measured.js", source);
  const options = { write: false, rolldownOptions: { input: "measured.js" } };
  const { output } = await build({ configFile: false, logLevel: "error", build: options });
  return output.reduce((sum, file) => sum + gzipSync(file.code ?? file.source).length, 0);
}

const added = (await gzippedBytes(PEERS + PACKAGE)) - (await gzippedBytes(PEERS));
console.log(`@guestpass/react adds ${added} bytes gzipped`);
assert.ok(added <= LIMIT, `that is over ${LIMIT}`);
