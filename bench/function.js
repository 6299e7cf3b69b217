// The baseline as an Edge Function, which mails through Resend.

/* global Deno, fetch */

import { env } from "node:process";

import { createApp } from "./baseline.js";

const app = createApp("/guestpass", async (mail) => {
  const response = await fetch(new URL("emails", env.RESEND_BASE_URL), {
    method: "POST",
    headers: { authorization: `Bearer ${env.RESEND_API_KEY}`, "content-type": "application/json" },
    body: JSON.stringify(mail),
  });
  const answer = await response.text();
  if (!response.ok) throw new Error(answer);
});
Deno.serve(app.fetch);
