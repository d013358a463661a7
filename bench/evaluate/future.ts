// What people do next, on the public data: the replay of the last tenth, and the papers' test of the next item.
import { splitInTime } from "../../scripts/data/events/time-split.ts";
import { type Activity, activityOf } from "../../scripts/data/events/timelines.ts";
import { readData } from "../../scripts/data/read-data.ts";
import { openSource } from "../../scripts/data/source.ts";
import type { Ratings } from "../../scripts/data/tables.ts";
import { evaluate, type TrainOptions } from "../../scripts/index.ts";
import { silent } from "../../scripts/shared/progress.ts";
import { createScratch } from "../../scripts/shared/scratch.ts";
import { openRules, type ReplayScores } from "../../src/model/scores.ts";
import { publicFile, retailWithoutGuests } from "../support/data.ts";
import { servedReplay } from "./served-replay.ts";

export const SHARE = 0.1;

export async function read(file: string, options: TrainOptions = {}): Promise<{ ids: Ratings; whole: Activity }> {
  const source = await openSource(file, silent);
  const data = await readData(source, options, silent).finally(source.close);
  return { ids: data.ratings, whole: activityOf(data) };
}

export const REPLAY_COLUMNS = ["NDCG@10", "visits", "evaluate", "served", "taste alone", "bestsellers", "best rule"];

export function replaySets(scratch: string): [name: string, file: string, includeSeen: boolean][] {
  return [
    ["online-retail", retailWithoutGuests(scratch), true],
    ["movietweetings-100k", publicFile("movietweetings-100k/ratings.dat"), false],
    ["yoochoose-100k", publicFile("yoochoose-100k/clicks.tsv.gz"), true],
    ["ml-100k", publicFile("ml-100k/u.data"), false],
  ];
}

export async function replayRows(): Promise<string[][]> {
  const scratch = createScratch();
  const rows: string[][] = [];
  for (const [name, file, includeSeen] of replaySets(scratch.path)) {
    const replay = (await evaluate(file, { splitBy: "time", split: SHARE, includeSeen, quiet: true }))
      .replay as ReplayScores;
    const { ids, whole } = await read(file);
    const future = splitInTime(whole, { by: "time", share: SHARE });
    const served = await servedReplay({ ids, past: future.past, future, includeSeen });
    const [rule] = openRules(replay).sort((a, b) => replay.baselines[b].ndcg - replay.baselines[a].ndcg);
    const scores = [replay, served, replay.signals.taste, replay.baselines.popular, replay.baselines[rule]];
    rows.push([name, String(replay.visits), ...scores.map(({ ndcg }) => ndcg.toFixed(4)), rule]);
  }
  scratch.remove();
  return rows;
}

/** Each user's last two events are not trained on. The last is asked for from all before it. */
export async function nextItemRows(): Promise<string[][]> {
  const sets: [name: string, options: TrainOptions][] = [
    ["amazon-beauty", { ordered: true, items: publicFile("amazon-beauty/items.csv") }],
    ["ml-1m-ordered", { ordered: true }],
  ];
  const rows: string[][] = [];
  for (const [name, options] of sets) {
    const { ids, whole } = await read(publicFile(`${name}/events.csv.gz`), options);
    const future = splitInTime(whole, { by: "last" });
    const { past } = splitInTime(future.past, { by: "last" });
    const { hitRate, ndcg, visits } = await servedReplay({ ids, past, future, options });
    rows.push([name, String(visits), hitRate.toFixed(4), ndcg.toFixed(4)]);
  }
  return rows;
}
