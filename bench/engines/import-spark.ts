// The peak memory of `import-spark`, on a generated ALSModel with more than 4 GiB of factors.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { formatCount } from "../../scripts/commands/output.ts";
import { sqlText, withDuckDb } from "../../scripts/data/duckdb.ts";
import { openModel } from "../../scripts/pack/open.ts";
import { formatDuration } from "../../scripts/shared/progress.ts";
import { createScratch } from "../../scripts/shared/scratch.ts";
import { timeCommand } from "../support/command.ts";

const { tiny } = parseArgs({ options: { tiny: { type: "boolean" } } }).values;
const RANK = 256;
const ROWS = tiny ? { user: 12_000, item: 3_000 } : { user: 3_500_000, item: 750_000 };
const PART_ROWS = 250_000;
const GROUPS = 500;
const NOISES = 20_000;
const AIM_BYTES = 4e9;

/** A table of random pieces of vectors. Joining pieces is far quicker than drawing a billion numbers. */
function pieces(name: string, count: number, length: number, size: string): string {
  // DuckDB combines several values' hashes weakly: without the second hash, some pieces come out alike.
  const value = `((hash(hash('${name}', id, d)) & 65535) / 65536 - 0.5) * ${size}`;
  return `CREATE TABLE ${name} AS SELECT id, [(${value})::FLOAT FOR d IN range(${length})] piece FROM range(${count}) t(id)`;
}

/** Half of each vector is its group's centre, and the rest is two pieces of weaker noise. */
function factorsOf(from: number, to: number): string {
  return `SELECT t.id::INTEGER id, list_concat(centre.piece, a.piece, b.piece) features FROM range(${from}, ${to}) t(id)
    JOIN centre ON centre.id = t.id % ${GROUPS}
    JOIN noise a ON a.id = hash(hash(t.id, 1)) % ${NOISES} JOIN noise b ON b.id = hash(hash(t.id, 2)) % ${NOISES}`;
}

async function generateModel(folder: string): Promise<void> {
  for (const part of ["metadata", "userFactors", "itemFactors"]) mkdirSync(join(folder, part), { recursive: true });
  const metadata = { class: "org.apache.spark.ml.recommendation.ALSModel", rank: RANK };
  writeFileSync(join(folder, "metadata", "part-00000"), JSON.stringify(metadata));
  await withDuckDb(async (connection) => {
    await connection.run(pieces("centre", GROUPS, RANK / 2, "1"));
    await connection.run(pieces("noise", NOISES, RANK / 4, `(0.2 + 0.6 * id / ${NOISES})`));
    for (const [side, rows] of Object.entries(ROWS)) {
      for (let from = 0; from < rows; from += PART_ROWS) {
        const file = sqlText(join(folder, `${side}Factors`, `part-${from}.parquet`));
        await connection.run(`COPY (${factorsOf(from, Math.min(from + PART_ROWS, rows))}) TO ${file}`);
      }
    }
  });
}

const scratch = createScratch();
const [saved, out] = [join(scratch.path, "spark"), join(scratch.path, "model")];
await generateModel(saved);
const { cpuSeconds, peakBytes } = await timeCommand(["import-spark", saved, "--out", out], "inherit");

const { results } = await (await openModel(out)).similar(String(ROWS.item - 1), { limit: 3 });
if (results.length < 3 || results.some(({ id }) => (ROWS.item - 1 - Number(id)) % GROUPS !== 0)) {
  throw new Error("In the imported model, an item's neighbours are not of its own group.");
}
scratch.remove();

const size = ((ROWS.user + ROWS.item) * RANK * 4) / 2 ** 30;
console.log(
  `${formatCount(ROWS.user)} users and ${formatCount(ROWS.item)} items at rank ${RANK}: ${size.toFixed(2)} GiB`,
);
console.log(
  `Imported in ${formatDuration(cpuSeconds)} of processor time, with a peak of ${(peakBytes / 1e9).toFixed(2)} GB`,
);
console.log(`That is ${peakBytes < AIM_BYTES ? "under" : "NOT under"} the aim of ${AIM_BYTES / 1e9} GB`);
