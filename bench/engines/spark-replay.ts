// The blend's replay score on Spark's local cluster, beside the default engine's. Needs spark-submit on the PATH.
import { parseArgs } from "node:util";
import { evaluateModel } from "../../scripts/jobs/evaluate-model.ts";
import type { JobOptions } from "../../scripts/jobs/job.ts";
import { formatDuration, silent } from "../../scripts/shared/progress.ts";
import { publicFile } from "../support/data.ts";

const DATA_SETS = ["ml-100k/u.data", "movietweetings-100k/ratings.dat"];
const MOST_GAP = 0.03;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    master: { type: "string", default: "local-cluster[2,1,2048]" },
    "include-seen": { type: "boolean" },
  },
});

/** As `evaluate --split-by time --split 0.1`. */
async function replayOf(ratings: string, spark?: JobOptions["spark"]): Promise<{ ndcg: number; line: string }> {
  const started = performance.now();
  const { replay } = await evaluateModel({
    ratings,
    spark,
    holdout: { by: "time", share: 0.1 },
    scoring: { includeSeen: values["include-seen"] },
    reporter: silent,
  });
  if (!replay) throw new Error(`${ratings} has no later visits to replay.`);
  const { k, ndcg, by, visits, signals } = replay;
  const took = formatDuration((performance.now() - started) / 1000);
  const taste = signals.taste.ndcg.toFixed(4);
  return { ndcg, line: `NDCG@${k} ${ndcg.toFixed(4)} by ${by} (taste alone ${taste}) on ${visits} visits, in ${took}` };
}

for (const ratings of positionals.length > 0 ? positionals : DATA_SETS.map(publicFile)) {
  console.log(ratings);
  const local = await replayOf(ratings);
  console.log(`  local: ${local.line}`);
  const spark = await replayOf(ratings, { master: values.master });
  console.log(`  Spark: ${spark.line}`);
  const ratio = spark.ndcg / local.ndcg;
  console.log(
    `  ratio: ${ratio.toFixed(3)}, ${Math.abs(ratio - 1) <= MOST_GAP ? "" : "NOT "}within ${100 * MOST_GAP}%`,
  );
}
