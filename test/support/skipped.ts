// A reporter that says which tests were skipped, and how to run them. With EDGE_ALS_SKIP_NOTHING, a skip is a failure.
import { relative } from "node:path";
import type { Reporter, TestModule } from "vitest/node";

const NEEDS = `They need one of these (see CONTRIBUTING.md):
  EDGE_ALS_DATA        a folder of public data sets
  EDGE_ALS_PYTHON_BIN  the bin folder of a Python environment with test/requirements.txt, and Java for Spark
  EDGE_ALS_CHROMIUM    a Chromium or Chrome program, if none is on the PATH
  EDGE_ALS_FIREFOX     a Firefox program, if none is on the PATH
  curl and ps          on the PATH
  unshare              with the right to mount a tmpfs`;

export const skippedTests: Reporter = {
  onTestRunEnd(modules: readonly TestModule[]) {
    const lines = modules.flatMap((module) =>
      [...module.children.allTests("skipped")].map((test) => `  ${relative(".", module.moduleId)}: ${test.fullName}`),
    );
    if (lines.length === 0 || process.argv.some((flag) => /^(-t|--testNamePattern)/.test(flag))) return;
    console.log(`Skipped:\n${lines.join("\n")}\n${NEEDS}\n`);
    if (process.env.EDGE_ALS_SKIP_NOTHING) process.exitCode = 1;
  },
};
