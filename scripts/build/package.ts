import { spawnSync } from "node:child_process";
import { chmod, cp, rm } from "node:fs/promises";
import { join } from "node:path";
import { filesUnder } from "./files.ts";

/** What the code reads or imports at run time, beside its own modules. */
const ASSET = /\.(wasm|py|txt|html|css)$/;

/** Compiles scripts/ and src/ file by file, so that every relative path holds in dist/ as it does here. */
export async function compilePackage(): Promise<void> {
  await rm("dist", { recursive: true, force: true });
  for (const project of [".", "src"]) compile(project);
  await rm("dist/scripts/build", { recursive: true, force: true });
  const assets = [...filesUnder("scripts"), ...filesUnder("src")].filter((file) => ASSET.test(file));
  for (const file of assets) await cp(file, join("dist", file));
  await chmod("dist/scripts/cli.js", 0o755);
}

function compile(project: string): void {
  // Checking is the job of `npm run typecheck`. An install should not fail for it.
  const emit = ["--noEmit", "false", "--noCheck", "--declaration", "--rootDir", ".", "--outDir", "dist"];
  // Each further thread would infer the same types again.
  const call = ["node_modules/typescript/bin/tsc", "-p", project, "--singleThreaded", ...emit];
  // Its output goes to standard error, which leaves `npm pack --json` readable.
  if (spawnSync(process.execPath, call, { stdio: ["ignore", 2, 2] }).status !== 0) process.exit(1);
}
