// Runs an Edge Function under plain Deno: `deno run edge-runtime.js <index.ts> [--visitors] [--no-wait-until]`.
// It adds what Supabase's runtime would: a port, `EdgeRuntime.waitUntil`, and an orderly end, here at SIGTERM.

/* global Deno, clearInterval, setInterval */

const [entry, ...flags] = Deno.args;
const unfinished = new Set();

/** @param {Promise<unknown>} work */
function waitUntil(work) {
  unfinished.add(work);
  work.finally(() => unfinished.delete(work));
}
if (!flags.includes("--no-wait-until")) globalThis.EdgeRuntime = { waitUntil };

const serve = Deno.serve;
Deno.serve = (handler) => {
  // A function does timed work only during requests, so these stand in for a project's other users.
  const visit = () => handler(new Request("http://localhost/guestpass/healthz"));
  const visitors = flags.includes("--visitors") ? setInterval(visit, 200) : undefined;
  const onListen = ({ port }) => console.error(`listening on http://127.0.0.1:${port}/`);
  const server = serve({ hostname: "127.0.0.1", port: Number(Deno.env.get("PORT") ?? 0), onListen }, handler);
  Deno.addSignalListener("SIGTERM", async () => {
    clearInterval(visitors);
    await server.shutdown();
    await Promise.all(unfinished);
    Deno.exit(0);
  });
  return server;
};

await import(entry);
