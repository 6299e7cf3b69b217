import js from "@eslint/js";
import reactHooks from "eslint-plugin-react-hooks";
import { defineConfig, globalIgnores } from "eslint/config";
import typescript from "typescript-eslint";

const NODE_GLOBALS = ["Buffer", "console", "Headers", "process", "Request", "Response", "URL"];

export default defineConfig(
  globalIgnores(["**/dist", "test-results", "packages/client/src/schema.ts"]),
  js.configs.recommended,
  {
    files: ["**/*.{ts,tsx}"],
    extends: [typescript.configs.strictTypeChecked, typescript.configs.stylisticTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      "@typescript-eslint/explicit-module-boundary-types": "error",
      "@typescript-eslint/no-confusing-void-expression": ["error", { ignoreArrowShorthand: true }],
      "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }],
    },
  },
  { files: ["{apps,packages}/**/*.{ts,tsx}"], extends: [reactHooks.configs.flat.recommended] },
  {
    // From the repository's root, where `check:scripts` runs, since ESLint looks no higher than its folder.
    files: ["{bench,xtask/tools}/*.js"],
    languageOptions: { globals: Object.fromEntries(NODE_GLOBALS.map((name) => [name, "readonly"])) },
  },
);
