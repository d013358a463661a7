// Lets one run at a time use a file. A process that is killed blocks nobody.
import { existsSync, mkdirSync, readdirSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { isRunning } from "./machine.ts";
import type { Reporter } from "./progress.ts";

const MOST_PAUSE_MS = 500;

/** The lock files of this process, whose own runs take turns too. */
const held = new Set<string>();

const lockFileOf = (file: string): string => join(realpathSync(dirname(file)), `${basename(file)}.lock-${process.pid}`);

export const isLockedHere = (file: string): boolean => existsSync(dirname(file)) && held.has(lockFileOf(file));

/**
 * `heldBy` is the path of another run's lock file. Each process writes its own before it looks for others, so two
 * cannot both get the lock.
 */
export function tryLock(file: string): { heldBy?: string; release(): void } {
  const [folder, prefix] = [dirname(file), `${basename(file)}.lock-`];
  mkdirSync(folder, { recursive: true });
  const own = lockFileOf(file);
  if (held.has(own)) return { heldBy: own, release() {} };
  function isHeld(name: string): boolean {
    const pid = name.startsWith(prefix) ? Number(name.slice(prefix.length)) : Number.NaN;
    if (!Number.isInteger(pid) || pid === process.pid) return false;
    if (isRunning(pid)) return true;
    rmSync(join(folder, name), { force: true });
    return false;
  }
  function release(): void {
    process.off("exit", release);
    held.delete(own);
    rmSync(own, { force: true });
  }
  writeFileSync(own, "");
  held.add(own);
  process.once("exit", release);
  const other = readdirSync(folder).find(isHeld);
  if (other !== undefined) release();
  return { heldBy: other && join(folder, other), release };
}

/** Waits until it has the lock, and releases it after `work`. */
export async function withLock<Result>(file: string, reporter: Reporter, work: () => Promise<Result>): Promise<Result> {
  for (let tries = 0; ; tries++) {
    const { heldBy, release } = tryLock(file);
    if (!heldBy) return work().finally(release);
    if (tries === 1) reporter.notice(`Waiting for another run that uses ${file}. If there is none, delete ${heldBy}.`);
    await sleep(MOST_PAUSE_MS * Math.random());
  }
}
