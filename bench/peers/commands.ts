// Whole commands, from the file: `train` against Surprise, and `tune` against an estimate for Spark.
import { join } from "node:path";
import type { Ratings } from "../../scripts/data/tables.ts";
import { openModel } from "../../scripts/pack/open.ts";
import { timeCommand } from "../support/command.ts";
import { generateRatings, type Shape, writeCsv } from "../support/generate.ts";
import { type Comparison, type PeerRun, raceToQuality } from "./contest.ts";
import { type Bench, python } from "./processes.ts";
import { PEER_NAMES } from "./training.ts";
import { holdOut, prepare, ratingsOf, WORKLOADS, type WorkloadName } from "./workloads.ts";

const BATCH = 100;
const RANK = 16;

async function command({ threads }: Bench, args: string[]): Promise<PeerRun> {
  const { seconds, peakBytes } = await timeCommand([...args, "--threads", String(threads)]);
  return { seconds, peakBytes };
}

async function rmseOf(model: string, { userIds, itemIds, offsets, items, values }: Ratings): Promise<number> {
  const recommender = await openModel(model);
  const pairs = userIds.flatMap((user, index) =>
    Array.from(items.subarray(offsets[index], offsets[index + 1]), (item) => ({ user, item: itemIds[item] })),
  );
  let squares = 0;
  for (let start = 0; start < pairs.length; start += BATCH) {
    const { results } = await recommender.predictMany(pairs.slice(start, start + BATCH));
    for (const [index, { rating }] of results.entries()) squares += (rating - values[start + index]) ** 2;
  }
  return Math.sqrt(squares / pairs.length);
}

export async function againstSurprise(bench: Bench, name: WorkloadName): Promise<Comparison[]> {
  const ratings = await ratingsOf(WORKLOADS[name].source);
  const split = holdOut(ratings);
  const [file, test, model] = ["train.csv", "test.csv", "model"].map((part) => join(bench.scratch, part));
  writeCsv({ ...ratings, ...split.train }, file);
  writeCsv({ ...ratings, ...split.test }, test);
  const measure = "RMSE";
  const { ours, theirs, iterations } = await raceToQuality({
    measure,
    theirs: (judged) =>
      python(bench, "with_surprise.train", { file, started: Date.now() / 1000, ...(judged && { test }) }),
    ours: (iterations) => async (judged) => {
      const settings = [
        "--method",
        "variational",
        "--rank",
        `${RANK}`,
        "--iterations",
        `${iterations}`,
        "--no-validate",
      ];
      const run = await command(bench, ["train", file, "--out", model, ...settings]);
      return judged ? { ...run, quality: await rmseOf(model, { ...ratings, ...split.test }) } : run;
    },
    iterations: [5, 10, 20, 30],
    rounds: bench.rounds,
  });
  const note = `rank ${RANK}, ${iterations} iterations`;
  const shared = { peer: "Surprise SVD", task: `train, ${name}`, timed: "file to model", target: 2 };
  return [{ ...shared, measure, ours: { ...ours, note }, theirs }];
}

export interface GridTimes {
  name: string;
  shape: Shape;
  /** Each rank, with how many times smaller the data is on which Spark is timed at it. */
  ranks: [rank: number, shrink: number][];
  iterations: number[];
  lambdas: number[];
}

/** Spark cannot go on from a shorter run, so it needs every iteration of every trial. */
async function estimateSpark(bench: Bench, { shape, ranks, iterations, lambdas }: GridTimes): Promise<PeerRun> {
  const perRank = lambdas.length * iterations.reduce((sum, count) => sum + count);
  const each: number[] = [];
  for (const [rank, shrink] of ranks) {
    const [users, items, ratings] = [shape.users, shape.items, shape.ratings].map((size) => Math.round(size / shrink));
    const data = await prepare({ users, items, ratings }, bench.scratch);
    const settings = { rank, iterations: 2, threads: bench.threads, penalty: Math.max(...lambdas), nonnegative: true };
    const { seconds } = await python<PeerRun>(bench, "with_spark.train", { data, ...settings });
    each.push((seconds / settings.iterations) * shrink);
  }
  const note = `estimated from ${each.map((seconds) => seconds.toPrecision(3)).join(", ")} s an iteration`;
  return { seconds: perRank * each.reduce((sum, seconds) => sum + seconds), note };
}

export async function classicGrid(bench: Bench, grid: GridTimes): Promise<Comparison[]> {
  const file = join(bench.scratch, "grid.csv");
  writeCsv(generateRatings(grid.shape), file);
  const lists = {
    "--rank": grid.ranks.map(([rank]) => rank),
    "--iterations": grid.iterations,
    "--lambda": grid.lambdas,
  };
  const flags = Object.entries(lists).flatMap(([flag, values]) => [flag, values.join(",")]);
  const out = join(bench.scratch, "tuning");
  const ours = await command(bench, ["tune", file, "--out", out, "--method", "als-wr", "--nonnegative", ...flags]);
  const trials = grid.ranks.length * grid.iterations.length * grid.lambdas.length;
  const theirs = await estimateSpark(bench, grid);
  return [
    { peer: PEER_NAMES.spark, task: `tune, ${grid.name}, non-negative`, timed: `${trials} trials, once`, ours, theirs },
  ];
}
