// Makes invites, adds the dictionaries to a copy of schemathesis.toml, and prints the admin's token.

import { appendFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";

const [api, supabase, inbox] = process.argv.slice(2);
const invites = `${api}/api/v1/client-invites`;
const headers = { apikey: "sb_publishable_guestpass_local", "content-type": "application/json" };

async function call(url, body) {
  const response = await fetch(url, { method: body ? "POST" : "GET", headers, body: JSON.stringify(body) });
  if (!response.ok) throw new Error(`${url} answered ${response.status}: ${await response.text()}`);
  return response.json();
}

function dictionary(name, values) {
  appendFileSync("schemathesis.toml", `\n[dictionaries.${name}]\nvalues = ${JSON.stringify(values)}\n`);
}

const login = { email: "admin@example.test", password: "guestpass-demo" };
const { access_token } = await call(`${supabase}/auth/v1/token?grant_type=password`, login);
headers.authorization = `Bearer ${access_token}`;

const prefix = `fuzz-${Date.now()}`;
const addresses = (kind) => Array.from({ length: 40 }, (_, n) => `${prefix}-${kind}-${n}@example.test`);
// The links are to another tablo, so that fuzzing the admin's routes does not cancel them.
await call(`${invites}/website/bulk`, { emails: addresses("admin") });
await call(`${invites}/brand/bulk`, { emails: addresses("link") });

let mails = [];
for (let tries = 0; mails.length < 40; tries += 1) {
  if (tries === 60) throw new Error("the invites did not reach the inbox");
  await sleep(500);
  mails = (await call(`${inbox}/api/email`)).filter((mail) => mail.to[0].address.startsWith(`${prefix}-link`));
}

dictionary("tablos", ["website"]);
dictionary("tokens", mails.map((mail) => mail.text.match(/token=(\w+)/)[1]));
dictionary("addresses", [...addresses("admin"), ...addresses("new"), login.email]);
dictionary("invites", (await call(`${invites}/website/pending`)).invites.map((invite) => invite.id));
dictionary("clients", (await call(`${invites}/website/clients`)).clients.map((client) => client.userId));
console.log(access_token);
