import { arch, availableParallelism, cpus, totalmem, type } from "node:os";

/**
 * For each helper thread. By default V8 reserves hundreds of megabytes for a thread's compiled JavaScript, and ends
 * the process if a limit such as `ulimit -d` refuses them.
 */
export const THREAD_LIMITS = { codeRangeSizeMb: 16 };

export interface Machine {
  processor: string;
  cores: number;
  memoryGiB: number;
  system: string;
  node: string;
}

export function describeMachine(): Machine {
  return {
    processor: cpus()[0]?.model.trim() ?? "unknown",
    cores: availableParallelism(),
    memoryGiB: Math.round(totalmem() / 2 ** 30),
    system: `${type()} ${arch()}`,
    node: process.versions.node,
  };
}

export function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== "ESRCH";
  }
}
