// The baseline as a Node server, which mails by SMTP over a pool.

import { env } from "node:process";

import { serve } from "@hono/node-server";
import nodemailer from "nodemailer";

import { createApp } from "./baseline.js";

const mailer = nodemailer.createTransport({
  url: `${env.SMTP_URL}?pool=true&maxConnections=16&maxMessages=1000000`,
});
const app = createApp("/", (mail) => mailer.sendMail(mail));
serve({ fetch: app.fetch, hostname: "127.0.0.1", port: Number(env.PORT) });
