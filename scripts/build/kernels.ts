import { readFileSync } from "node:fs";
import { setFlagsFromString } from "node:v8";
import { filesUnder, isUpToDate } from "./files.ts";

export async function compileKernels(): Promise<void> {
  const { targets }: { targets: Record<string, { outFile: string }> } = JSON.parse(
    readFileSync("asconfig.json", "utf8"),
  );
  const inputs = ["asconfig.json", "node_modules/assemblyscript/package.json", ...filesUnder("assembly")];
  const stale = Object.keys(targets).filter((target) => !isUpToDate(targets[target].outFile, inputs));
  if (stale.length === 0) return;
  // The compiler is itself WebAssembly, and optimising it would take longer than its work does.
  setFlagsFromString("--no-wasm-tier-up --no-wasm-dynamic-tiering");
  const { main } = await import("assemblyscript/asc");
  for (const target of stale) {
    const { error } = await main(["--target", target], { stdout: process.stderr, stderr: process.stderr });
    if (error) process.exit(1);
  }
}
