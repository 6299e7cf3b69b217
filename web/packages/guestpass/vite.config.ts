// Bundles src/smtp.ts with what it uses of Nodemailer, since a function's folder has no node_modules.

import { defineConfig } from "vite";

export default defineConfig({
  build: {
    ssr: "src/smtp.ts",
    target: "node20",
    emptyOutDir: false,
    rolldownOptions: {
      // Deno has these as globals only inside node_modules.
      transform: {
        inject: { Buffer: ["node:buffer", "Buffer"], setImmediate: ["node:timers", "setImmediate"] },
      },
    },
  },
  ssr: { noExternal: true },
});
