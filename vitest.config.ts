import { defineConfig } from "vitest/config";
import { skippedTests } from "./test/support/skipped.ts";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    exclude: ["test/package/**"],
    globalSetup: "test/support/shared-setup.ts",
    reporters: ["default", skippedTests],
    maxWorkers: "100%",
    // Node runs the TypeScript itself, as it does for the command line, and keeps what it has compiled.
    experimental: { viteModuleRunner: false, nodeLoader: false },
    // Every core has a worker already, so none is free to collect garbage on.
    execArgv: ["--single-threaded-gc", "--max-semi-space-size=32"],
    testTimeout: 180_000,
    hookTimeout: 180_000,
    env: {
      WRANGLER_SEND_METRICS: "false",
      WRANGLER_SEND_ERROR_REPORTS: "false",
      CLOUDFLARE_CF_FETCH_ENABLED: "false",
    },
  },
});
