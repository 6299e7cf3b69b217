#!/usr/bin/env node
// `npx guestpass`. The commands are in the WebAssembly module.

import fs from "node:fs";
import { fileURLToPath } from "node:url";

import { packed } from "./commands-module.js";
import type { Host } from "./host.js";
import { compile, Instance, newSmtpSession } from "./instance.js";
import * as terminal from "./terminal.js";

/** What the binary exits with after a panic. */
const CRASH_CODE = 101;

const host: Host & typeof terminal = {
  ...terminal,
  files: {
    read: (path) => fs.readFileSync(path),
    write: (path, bytes) => fs.writeFileSync(path, bytes),
    rename: (from, to) => fs.renameSync(from, to),
    remove: (path) => fs.rmSync(path),
    createFolder: (path) => void fs.mkdirSync(path, { recursive: true }),
    list: (path) => fs.readdirSync(path),
    exists: (path) => fs.existsSync(path),
    isFolder: (path) => fs.existsSync(path) && fs.statSync(path).isDirectory(),
  },
  environment: () => Object.entries(process.env).flatMap(([name, value]) => [name, value ?? ""]),
  print: (line) => console.log(line),
  printError: (line) => console.error(line),
  log: (_level, line) => console.error(line),
  newSmtpSession,
};
const instance = new Instance(packed, await compile(packed), host);
const packageFolder = fileURLToPath(new URL(".", import.meta.url));
process.exitCode = await instance
  .run((exports) => exports.runCommand(["guestpass", ...process.argv.slice(2)], packageFolder))
  .catch(() => CRASH_CODE);
