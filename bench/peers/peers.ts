// Measures edge-als against other libraries. The method is in docs/benchmarks.md.
import { readFileSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join, resolve } from "node:path";
import { Command } from "commander";
import { compilePackage } from "../../scripts/build/package.ts";
import { wholeNumber } from "../../scripts/commands/flags.ts";
import { describeMachine } from "../../scripts/shared/machine.ts";
import { consoleReporter } from "../../scripts/shared/progress.ts";
import { createScratch } from "../../scripts/shared/scratch.ts";
import { CASES, chooseCases, TABLES, TINY_CASES } from "./cases.ts";
import { drawChart } from "./chart.ts";
import { install } from "./processes.ts";
import { comparisonsOf, partOf, type Results, readResults, resultsToExtend, writeResults } from "./results.ts";
import { formatResults } from "./table.ts";

interface PeerFlags {
  env?: string;
  results?: string;
  threads: number;
  rounds?: number;
  tiny?: boolean;
  run: boolean;
  docs?: string;
}

async function measure(names: string[], flags: PeerFlags): Promise<Results> {
  const { threads, rounds = flags.tiny ? 1 : 3 } = flags;
  const cases = chooseCases(flags.tiny ? TINY_CASES : CASES, names);
  const results = resultsToExtend(flags.results, { ...describeMachine(), threads, rounds });
  await compilePackage();
  const scratch = createScratch();
  const bench = { env: resolve(flags.env ?? join(scratch.path, "env")), scratch: scratch.path, threads, rounds };
  const reporter = consoleReporter();
  for (const { name, peer, run } of cases) {
    const task = reporter.task(name);
    try {
      // RecTools needs an older NumPy than the others do.
      const env = peer === "rectools" ? `${bench.env}-rectools` : bench.env;
      results.versions[peer] = await install(peer, env);
      results.cases[name] = await run({ ...bench, env });
      task.finish();
    } catch (error) {
      // The other cases go on, and the table names this one.
      const lines = String(error).trim().split("\n");
      reporter.warn(`${name} failed:\n${lines.slice(-30).join("\n")}`);
      results.cases[name] = lines[lines.length - 1];
      process.exitCode = 1;
    }
    if (flags.results) writeResults(flags.results, results);
  }
  scratch.remove();
  return results;
}

/** A table that has no results stays as it is. */
function writeDocs(folder: string, results: Results): void {
  const page = join(folder, "benchmarks.md");
  let text = readFileSync(page, "utf8");
  for (const [name, kinds] of Object.entries(TABLES)) {
    const [own, marked] = [partOf(results, kinds), new RegExp(`(?<=<!-- ${name} -->\\n)[^]*?(?=<!-- /${name} -->)`)];
    if (!marked.test(text)) throw new Error(`${page} has no <!-- ${name} --> and <!-- /${name} --> to write between.`);
    if (Object.keys(own.cases).length > 0) text = text.replace(marked, () => `${formatResults(own)}\n`);
  }
  writeFileSync(page, text);
  // SASRec's time is set by ours, so it has no bar.
  const charted = partOf(results, ["notebook", "surprise", ...TABLES.iterations]);
  if (comparisonsOf(charted).length > 0) writeFileSync(join(folder, "benchmarks.svg"), drawChart(charted));
}

const program = new Command("npm run bench -- peers")
  .argument("[cases...]", "such as implicit, spark/ml-1m or cmfrec/dense/64 (default: all but the slowest)")
  .option("--env <dir>", "a Python environment to keep and reuse (default: a throwaway one)")
  .option("--results <file>", "add each result to this JSON file")
  .option("--threads <n>", "threads for every contender", wholeNumber(1), availableParallelism())
  .option("--rounds <n>", "runs of each contender (default: 3, or 1 with --tiny)", wholeNumber(1))
  .option("--tiny", "run every kind of case on a little generated data, to check that the benchmark works")
  .option("--no-run", "only report what --results holds")
  .option("--docs <dir>", "rewrite the tables in that folder's benchmarks.md, and draw benchmarks.svg")
  .parse();

try {
  const flags = program.opts<PeerFlags>();
  if (!flags.run && !flags.results) throw new Error("--no-run needs --results.");
  const results = flags.run ? await measure(program.args, flags) : readResults(flags.results ?? "");
  console.log(formatResults(results));
  if (flags.docs) writeDocs(flags.docs, results);
} catch (error) {
  program.error(`error: ${(error as Error).message}`);
}
