import { spawn } from "node:child_process";
import { fileURLToPath } from "node:url";

export const CLI = fileURLToPath(new URL("../../scripts/cli.ts", import.meta.url));

interface Options {
  cwd?: string;
  env?: Record<string, string | undefined>;
  input?: string | Uint8Array;
}

/** Starts the real command line. `done` settles when it has ended. */
export function startCli(args: string[], { cwd, env, input }: Options = {}) {
  const child = spawn(process.execPath, [CLI, ...args], { cwd, env: { ...process.env, INIT_CWD: undefined, ...env } });
  const output = { stdout: "", stderr: "" };
  child.stdout.setEncoding("utf8").on("data", (text) => (output.stdout += text));
  child.stderr.setEncoding("utf8").on("data", (text) => (output.stderr += text));
  child.stdin.on("error", () => {}).end(input);
  const done = new Promise<{ code: number | null; stdout: string; stderr: string }>((resolve) =>
    child.on("close", (code) => resolve({ code, ...output })),
  );
  return { child, output, done };
}

export const runCli = (args: string[], options?: Options) => startCli(args, options).done;

/** Runs a command with `--json`, and fails unless it succeeds. */
export async function cliJson(args: string[], options?: Options) {
  const { code, stdout, stderr } = await runCli([...args, "--json"], options);
  if (code !== 0) throw new Error(`edge-als ${args.join(" ")} exited with ${code}: ${stderr}`);
  return JSON.parse(stdout);
}
