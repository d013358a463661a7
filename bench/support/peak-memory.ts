import { existsSync, readFileSync } from "node:fs";

/** This process's peak resident memory. On Linux `maxRSS` would not do: a child starts with its parent's. */
export function peakBytes(): number {
  if (!existsSync("/proc/self/status")) return process.resourceUsage().maxRSS * 1024;
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))?.[1]) * 1024;
}
