// Ends workerd with this process, however that ends. Miniflare does it in handlers, which SIGKILL never runs.
import { type ChildProcess, spawn } from "node:child_process";
import { subscribe } from "node:diagnostics_channel";

/** Its input is a pipe from this process, which the system closes when this process is gone. */
const WATCHDOG = 'read _; kill -9 "$0"';

/** Miniflare does not hand out its process, and starts another after a crash or a change of options. */
function onChildProcess(message: unknown): void {
  const { process: child } = message as { process: ChildProcess };
  child.once("spawn", () => {
    if (!child.spawnargs.some((arg) => arg.startsWith("--control-fd"))) return;
    const watchdog = spawn("/bin/sh", ["-c", WATCHDOG, String(child.pid)], { stdio: ["pipe", "ignore", "ignore"] });
    // Windows has no such shell, and ends a process's children itself.
    watchdog.on("error", () => {});
    child.once("exit", () => watchdog.kill("SIGKILL"));
  });
}

let isWatching = false;

/** Gives a watchdog to each workerd that starts from now on. */
export function watchWorkerd(): void {
  if (!isWatching) subscribe("child_process", onChildProcess);
  isWatching = true;
}
