// Reproduces the figures of docs/quality.md from the public data in EDGE_ALS_DATA: `quality [part...]`.

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { formatTable, printLines } from "../../scripts/commands/output.ts";
import { DEFAULT_HOLDOUT } from "../../scripts/evaluate/protocol.ts";
import { type EvaluateJob, type Evaluation, evaluateModel } from "../../scripts/jobs/evaluate-model.ts";
import { silent } from "../../scripts/shared/progress.ts";
import { createScratch } from "../../scripts/shared/scratch.ts";
import { publicFile, publicRatings } from "../support/data.ts";
import { choosingCost } from "./choosing.ts";
import { nextItemRows, REPLAY_COLUMNS, replayRows } from "./future.ts";
import { leaveOneOut } from "./leave-one-out.ts";
import { newItemRows } from "./new-items.ts";
import { publicRows } from "./public-lists.ts";
import { RULES_COLUMNS, rulesRows } from "./rules.ts";
import { compareWithServed } from "./served.ts";
import { sparkAtItsBest } from "./spark.ts";

const RATED = ["ml-100k/u.data", "ml-1m/ratings.csv", "ml-latest-small/ratings.csv", "movietweetings-100k/ratings.dat"];
const FOLD_LINES = 20_000;

const figure = (value = Number.NaN): string => value.toFixed(4);
const table = (titles: string[], rows: string[][]): string =>
  formatTable(
    titles.map((title) => ({ title })),
    rows,
  );
const evaluate = (ratings: string, job: Partial<EvaluateJob> = {}): Promise<Evaluation> =>
  evaluateModel({ ratings, reporter: silent, ...job });

async function randomSplits(): Promise<string> {
  const rows: string[][] = [];
  for (const file of RATED) {
    const { rating, ranking } = await evaluate(publicFile(file), { holdout: DEFAULT_HOLDOUT });
    const errors = [rating, rating?.baselines.biases, rating?.baselines.mean].map((one) => one?.rmse);
    const [ours = 0, popular = 0] = [ranking?.ndcg, ranking?.baselines.popular.ndcg];
    rows.push([file, ...errors.map(figure), figure(ours), figure(popular), `${(ours / popular).toFixed(2)}×`]);
  }
  return table(["80/20", "RMSE", "biases", "mean", "NDCG@10", "bestsellers", "gain"], rows);
}

/** The publisher's folds of ML-100K are its five runs of 20,000 lines. */
async function publishersFolds(): Promise<string> {
  const lines = readFileSync(publicFile("ml-100k/u.data"), "utf8").trimEnd().split("\n");
  const scratch = createScratch();
  const [train, path] = ["train.tsv", "test.tsv"].map((name) => join(scratch.path, name));
  const errors: number[] = [];
  for (let start = 0; start < lines.length; start += FOLD_LINES) {
    writeFileSync(train, lines.toSpliced(start, FOLD_LINES).join("\n"));
    writeFileSync(path, lines.slice(start, start + FOLD_LINES).join("\n"));
    const { rating } = await evaluate(train, { holdout: { by: "file", path } });
    errors.push(rating?.rmse ?? Number.NaN);
  }
  scratch.remove();
  const mean = errors.reduce((sum, error) => sum + error) / errors.length;
  return `ML-100K, the publisher's folds: RMSE ${figure(mean)} (${errors.map(figure).join(", ")})`;
}

async function gowalla(): Promise<string> {
  const { ranking } = await evaluate(publicFile("gowalla/train.csv.gz"), {
    holdout: { by: "file", path: publicFile("gowalla/test.csv.gz") },
    settings: { rank: 128 },
    scoring: { k: 20 },
  });
  const scores = `Recall@20 ${figure(ranking?.recall)}, NDCG@20 ${figure(ranking?.ndcg)}`;
  return `gowalla, --rank 128: ${scores}; the bestsellers' Recall@20 ${figure(ranking?.baselines.popular.recall)}`;
}

const PARTS: Record<string, () => Promise<string>> = {
  replay: async () => table([...REPLAY_COLUMNS, ""], await replayRows()),
  next: async () => table(["The next item", "users", "HR@10", "NDCG@10"], await nextItemRows()),
  new: async () => table(["Recall@20", "new items", "customers", "train", "refresh", "chance"], await newItemRows()),
  rules: async () => table(RULES_COLUMNS, await rulesRows()),
  public: async () => table(["NDCG@10", "list", "lists", "owner", "public"], await publicRows()),
  splits: randomSplits,
  async spark() {
    const rows: string[][] = [];
    for (const file of RATED) rows.push(...(await sparkAtItsBest(file)).map((cells) => [file, ...cells]));
    return table(["80/20", "Spark's", "Best", "With"], rows);
  },
  folds: publishersFolds,
  async ncf() {
    const { hitRate, ndcg } = await leaveOneOut();
    return `ncf-ml-1m, the settings of Rendle et al.: HR@10 ${figure(hitRate)}, NDCG@10 ${figure(ndcg)}`;
  },
  gowalla,
  async served() {
    const [train, test] = [await publicRatings("gowalla/train.csv.gz"), await publicRatings("gowalla/test.csv.gz")];
    const { evaluated, served } = await compareWithServed(train, test);
    const apart = `${(100 * Math.abs(evaluated / served - 1)).toFixed(2)}% apart`;
    return `gowalla, NDCG@10: ${evaluated.toFixed(5)} from evaluate, ${served.toFixed(5)} from the Worker; ${apart}`;
  },
  async choosing() {
    const rows: string[][] = [];
    for (const file of RATED) rows.push([file, `${(await choosingCost(file)).toFixed(1)}×`]);
    return table(["Choosing", "time over the final training's"], rows);
  },
};

const names = process.argv.slice(2);
const unknown = names.find((name) => !Object.hasOwn(PARTS, name));
if (unknown) throw new Error(`No part is named ${unknown}. There are: ${Object.keys(PARTS).join(", ")}.`);
// Spark takes an hour, so it runs only when it is named.
const usual = Object.keys(PARTS).filter((name) => name !== "spark");
for (const name of names.length > 0 ? names : usual) printLines(await PARTS[name](), "");
