import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export interface Scratch {
  path: string;
  remove(): void;
}

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
const live = new Set<string>();

/** An empty folder that is also removed if the process exits or is interrupted first. */
export function createScratch(): Scratch {
  if (live.size === 0) watchProcess();
  const path = mkdtempSync(join(tmpdir(), "edge-als-"));
  live.add(path);
  return { path, remove: () => remove(path) };
}

function watchProcess(): void {
  process.on("exit", removeAll);
  for (const signal of SIGNALS) process.prependListener(signal, interrupt);
}

function remove(path: string): void {
  rmSync(path, { recursive: true, force: true, maxRetries: 3 });
  live.delete(path);
  if (live.size > 0) return;
  process.off("exit", removeAll);
  for (const signal of SIGNALS) process.off(signal, interrupt);
}

function removeAll(): void {
  for (const path of live) remove(path);
}

function interrupt(signal: NodeJS.Signals): void {
  removeAll();
  // Listening for a signal cancels its default, so raise it again unless the program handles it itself.
  if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
}
