// What `guestpass deploy` needs of Node: the Supabase CLI, and an answer to its question.

import { spawn } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import readline from "node:readline";

interface Ended {
  hasSucceeded: boolean;
  stdout: string;
  stderr: string;
}

/** `file` is the text of a file that only this user can read. Its path becomes the last argument. */
export async function runSupabase(args: string[], isShown: boolean, file?: string): Promise<Ended> {
  if (file === undefined) return run(args, isShown);
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "guestpass-"));
  const remove = () => fs.rmSync(folder, { recursive: true, force: true });
  const stop = (signal: NodeJS.Signals) => {
    remove();
    process.exit(128 + os.constants.signals[signal]);
  };
  const signals = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
  for (const signal of signals) process.on(signal, stop);
  try {
    fs.writeFileSync(path.join(folder, "input"), file, { mode: 0o600 });
    return await run([...args, path.join(folder, "input")], isShown);
  } finally {
    remove();
    for (const signal of signals) process.off(signal, stop);
  }
}

export async function confirm(question: string): Promise<boolean> {
  process.stdout.write(question);
  const lines = readline.createInterface({ input: process.stdin });
  try {
    for await (const line of lines) return /^y(es)?$/i.test(line.trim());
    return false;
  } finally {
    lines.close();
  }
}

function run(args: string[], isShown: boolean): Promise<Ended> {
  // On Windows, npm installs a command as a script for the shell.
  const shell = process.platform === "win32";
  const output = isShown ? "inherit" : "pipe";
  // The CLI may ask for the database's password.
  const input = isShown && process.stdin.isTTY ? "inherit" : "ignore";
  const child = spawn("supabase", shell ? args.map((arg) => `"${arg}"`) : args, {
    stdio: [input, output, output],
    shell,
  });
  let [stdout, stderr] = ["", ""];
  child.stdout?.setEncoding("utf8").on("data", (text: string) => (stdout += text));
  child.stderr?.setEncoding("utf8").on("data", (text: string) => (stderr += text));
  return new Promise((resolve) => {
    child.on("error", (error) => resolve({ hasSucceeded: false, stdout, stderr: error.message }));
    child.on("close", (code) => resolve({ hasSucceeded: code === 0, stdout, stderr }));
  });
}
