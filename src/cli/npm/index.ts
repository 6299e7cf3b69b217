// Written by `guestpass function`, which replaces this folder's files when it is run again.
import { createHandler } from "./handler.js";
import templates from "./templates.js";

// Declared here for an app whose own type check includes this folder.
declare const Deno: {
  serve(handler: (request: Request) => Promise<Response>): unknown;
  env: { toObject(): Record<string, string> };
};
declare const EdgeRuntime: { waitUntil(work: Promise<unknown>): void } | undefined;

Deno.serve(
  createHandler(Deno.env.toObject(), {
    basePath: "/guestpass",
    waitUntil: typeof EdgeRuntime === "undefined" ? undefined : (work) => EdgeRuntime.waitUntil(work),
    templates,
  }),
);
