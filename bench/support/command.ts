// Measures a whole run of the command line, in a process of its own.
import { spawn } from "node:child_process";
import { once } from "node:events";
import type { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";

export interface ProcessUsage {
  seconds: number;
  cpuSeconds: number;
  peakBytes: number;
}

const beside = (name: string): string => fileURLToPath(new URL(name, import.meta.url));

/** With `inherit`, the command's progress shows. `compiled` runs it from dist/, as the package does. */
export async function timeCommand(
  args: string[],
  progress: "inherit" | "pipe" = "pipe",
  { compiled = false } = {},
): Promise<ProcessUsage & { output: string }> {
  const cli = compiled
    ? ["--import", beside("../../dist/bench/support/report-usage.js"), beside("../../dist/scripts/cli.js")]
    : ["--import", beside("report-usage.ts"), beside("../../scripts/cli.ts")];
  const started = performance.now();
  const child = spawn(process.execPath, [...cli, ...args], { stdio: ["ignore", "pipe", progress, "pipe"] });
  const [usage, output, errors, [code]] = await Promise.all([
    text(child.stdio[3] as Readable),
    text(child.stdout as Readable),
    child.stderr && text(child.stderr),
    once(child, "close"),
  ]);
  if (code !== 0) throw new Error(`edge-als ${args[0]} failed. ${errors ?? ""}`);
  return { seconds: (performance.now() - started) / 1000, output, ...JSON.parse(usage) };
}
