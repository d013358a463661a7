import { defineConfig } from "vitest/config";
import { skippedTests } from "./test/support/skipped.ts";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    exclude: ["test/package/**"],
    globalSetup: "test/support/shared-setup.ts",
    reporters: ["default", skippedTests],
    maxWorkers: "100%",
    testTimeout: 180_000,
    hookTimeout: 180_000,
    env: {
      WRANGLER_SEND_METRICS: "false",
      WRANGLER_SEND_ERROR_REPORTS: "false",
      CLOUDFLARE_CF_FETCH_ENABLED: "false",
    },
  },
});
