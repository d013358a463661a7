import { readFileSync } from "node:fs";
import { filesUnder, isUpToDate, runTool } from "./tools.ts";

export async function compileKernels(): Promise<void> {
  const { targets }: { targets: Record<string, { outFile: string }> } = JSON.parse(
    readFileSync("asconfig.json", "utf8"),
  );
  const inputs = ["asconfig.json", "node_modules/assemblyscript/package.json", ...filesUnder("assembly")];
  const stale = Object.keys(targets).filter((target) => !isUpToDate(targets[target].outFile, inputs));
  await Promise.all(stale.map((target) => runTool("assemblyscript/bin/asc.js", "--target", target)));
}
