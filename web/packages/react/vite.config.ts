// Builds the package with its own copy of the other two, which are in no registry, so that one tarball installs.

import { defineConfig } from "vite";

export default defineConfig({
  build: {
    lib: { entry: ["src/index.ts", "styles/styles.css"], formats: ["es"] },
    cssCodeSplit: true,
    minify: false,
    rolldownOptions: {
      external: /^(?!@guestpass\/)[@a-z]/,
      // It warns that bundling may drop a directive, which the option below rules out.
      onLog: (level, log, report) => {
        if (log.code !== "MODULE_LEVEL_DIRECTIVE") report(level, log);
      },
      // A file for each module keeps its "use client", and lets the host's bundler drop those that a page lacks.
      output: {
        preserveModules: true,
        preserveModulesRoot: "..",
        entryFileNames: "[name].js",
        assetFileNames: "styles.css",
      },
    },
  },
});
