import { defineConfig } from "@playwright/test";

import { setting } from "./e2e/support/env";

export default defineConfig({
  testDir: "e2e",
  forbidOnly: true,
  fullyParallel: true,
  reporter: "list",
  timeout: 180_000,
  expect: { timeout: 20_000 },
  use: {
    locale: "en-US",
    actionTimeout: 30_000,
    screenshot: "only-on-failure",
    launchOptions: { executablePath: setting("E2E_CHROMIUM") },
  },
});
