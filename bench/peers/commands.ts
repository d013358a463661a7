// Whole commands, from the file: `train` against implicit and Surprise, and `tune` against an estimate for Spark.
import { rmSync } from "node:fs";
import { join } from "node:path";
import type { Ratings } from "../../scripts/data/tables.ts";
import { describeSettings } from "../../scripts/fit/als/settings.ts";
import type { VectorSet } from "../../scripts/fit/parts.ts";
import type { TrainResult } from "../../scripts/jobs/train-model.ts";
import { openModel } from "../../scripts/pack/open.ts";
import { readContents } from "../../scripts/pack/unpack.ts";
import { timeCommand } from "../support/command.ts";
import { generateRatings, type Shape, writeCsv } from "../support/generate.ts";
import { saveFactors } from "./arrays.ts";
import { type Comparison, type PeerRun, raceToQuality } from "./contest.ts";
import { type Bench, python } from "./processes.ts";
import { PEER_NAMES } from "./training.ts";
import { holdOut, prepare, ratingsOf, WORKLOADS, type WorkloadName } from "./workloads.ts";

const BATCH = 100;
const RANK = 16;
/** implicit's default. */
const NOTEBOOK_ITERATIONS = 15;

export async function command({ threads }: Bench, args: string[]): Promise<PeerRun> {
  const all = [...args, "--threads", String(threads), "--json"];
  const { seconds, peakBytes, output } = await timeCommand(all, "pipe", { compiled: true });
  const packing = (JSON.parse(output) as Partial<TrainResult>).seconds?.pack;
  return { seconds, peakBytes, packing: packing && packing / seconds };
}

export async function againstNotebook(bench: Bench, name: WorkloadName, rank: number): Promise<Comparison[]> {
  const { source, lambda, unobservedWeight } = WORKLOADS[name];
  const [file, model, factors] = ["train.csv", "model", "factors"].map((part) => join(bench.scratch, part));
  writeCsv(await ratingsOf(source), file);
  const data = await prepare(source, bench.scratch);
  const objective = { rank, unobserved_weight: unobservedWeight, penalty: lambda };
  const loss = (scale: number): Promise<number> =>
    python(bench, "judge.implicit_loss", { data, factors, ...objective, scale });
  const { ours, theirs, iterations } = await raceToQuality({
    measure: "loss",
    async theirs(judged) {
      const files = { file, model_file: `${model}.npz`, out: judged ? factors : undefined };
      const settings = { ...objective, iterations: NOTEBOOK_ITERATIONS, threads: bench.threads };
      const run = await python<PeerRun>(bench, "with_implicit.from_file", {
        ...files,
        ...settings,
        started: Date.now() / 1000,
      });
      return judged ? { ...run, quality: await loss(1) } : run;
    },
    ours: (iterations) => async (judged) => {
      const settings = describeSettings({
        method: "ials",
        rank,
        iterations,
        lambda,
        unobservedWeight,
        weighting: "none",
      });
      rmSync(model, { recursive: true, force: true });
      const run = await command(bench, ["train", file, "--out", model, "--no-validate", ...settings.split(" ")]);
      if (!judged) return run;
      saveFactors((await readContents(model)).taste as VectorSet, factors);
      return { ...run, quality: await loss(1 + unobservedWeight) };
    },
    iterations: [1, 1.2, 1.5].map((factor) => Math.ceil(factor * NOTEBOOK_ITERATIONS)),
    rounds: bench.rounds,
  });
  const timed = `file to model, ${NOTEBOOK_ITERATIONS} iterations${iterations > NOTEBOOK_ITERATIONS ? ` (ours ${iterations})` : ""}`;
  const task = `train, ${name}, rank ${rank}`;
  return [{ peer: "pandas and implicit", task, timed, measure: "loss", ours, theirs, target: 2 }];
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
