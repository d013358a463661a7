import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { isMainThread } from "node:worker_threads";

/** This process's peak resident memory, on Linux. `maxRSS` would not do: a child starts with its parent's. */
export function peakBytes(): number | undefined {
  if (!existsSync("/proc/self/status")) return undefined;
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))?.[1]) * 1024;
}

// Loaded with --import into a command, it leaves the figure in a file.
const file = process.env.EDGE_ALS_PEAK_FILE;
if (file && isMainThread) process.on("exit", () => writeFileSync(file, String(peakBytes() ?? "")));
