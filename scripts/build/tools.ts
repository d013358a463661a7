import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";

/** Runs a tool from node_modules. Its output goes to standard error, which leaves `npm pack --json` readable. */
export async function runTool(script: string, ...args: string[]): Promise<void> {
  const tool = spawn(process.execPath, [join("node_modules", script), ...args], { stdio: ["ignore", 2, 2] });
  const [code] = await once(tool, "exit");
  if (code !== 0) process.exit(1);
}

export function filesUnder(folder: string): string[] {
  const paths = readdirSync(folder, { recursive: true, encoding: "utf8" }).map((path) => join(folder, path));
  return paths.filter((path) => statSync(path).isFile());
}

export function isUpToDate(output: string, inputs: string[]): boolean {
  const built = statSync(output, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  return inputs.every((input) => statSync(input).mtimeMs < built);
}
