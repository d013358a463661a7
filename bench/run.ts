// `npm run bench -- NAME [flags]` runs bench/NAME.ts.
import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";

const NOT_BENCHMARKS = ["run", "generate"];

const names = readdirSync(import.meta.dirname)
  .filter((file) => file.endsWith(".ts"))
  .map((file) => file.slice(0, -".ts".length))
  .filter((name) => !NOT_BENCHMARKS.includes(name));
const [name, ...flags] = process.argv.slice(2);
if (names.includes(name)) {
  const file = join(import.meta.dirname, `${name}.ts`);
  process.exitCode = spawnSync(process.execPath, [file, ...flags], { stdio: "inherit" }).status ?? 1;
} else {
  console.error(`Name a benchmark: ${names.join(", ")}.\nExample: npm run bench -- half-step`);
  process.exitCode = 2;
}
