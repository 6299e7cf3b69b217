// Serves and builds either app: run Vite in the app's folder, with `--config` naming this file.

import tailwindcss from "@tailwindcss/vite";
import react from "@vitejs/plugin-react";
import { defineConfig } from "vite";

export default defineConfig({
  plugins: [react(), tailwindcss()],
  publicDir: "../../packages/app-kit/public",
  server: { host: "127.0.0.1", strictPort: true },
  // React, the router and supabase-js alone pass the default, and every page needs them.
  build: { chunkSizeWarningLimit: 900 },
  clearScreen: false,
});
