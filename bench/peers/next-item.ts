// The next item: `train` with its default settings, against a SASRec that is given ten times as long on the same cores.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { openModel } from "../../scripts/pack/open.ts";
import { publicFile } from "../support/data.ts";
import { command } from "./commands.ts";
import type { Comparison, PeerRun } from "./contest.ts";
import { type Bench, python } from "./processes.ts";

const TIMES_AS_LONG = 10;

export async function againstSasrec(bench: Bench, name: string): Promise<Comparison[]> {
  const [header, ...lines] = String(gunzipSync(readFileSync(publicFile(`${name}/events.csv.gz`))))
    .trimEnd()
    .split("\n");
  // Each user's lines stand together, in the order of time.
  const isLast = lines.map((line, row) => line.split(",")[0] !== lines[row + 1]?.split(",")[0]);
  const [file, test, model] = ["train.csv", "test.csv", "model"].map((part) => join(bench.scratch, part));
  const last = lines.filter((_, row) => isLast[row]);
  writeFileSync(file, [header, ...lines.filter((_, row) => !isLast[row])].join("\n"));
  writeFileSync(test, [header, ...last].join("\n"));

  const ours = await command(bench, ["train", file, "--out", model, "--ordered"]);
  const recommender = await openModel(model);
  let hits = 0;
  for (const [user, item] of last.map((line) => line.split(","))) {
    if ((await recommender.recommend(user)).results.some(({ id }) => id === item)) hits++;
  }
  const given = { file, test, seconds: TIMES_AS_LONG * ours.seconds, threads: bench.threads };
  const theirs = await python<PeerRun>(bench, "with_rectools.train", given);
  const shared = { peer: "RecTools SASRec", task: `train, ${name}`, timed: "file to model, once" };
  return [{ ...shared, measure: "HR@10", ours: { ...ours, quality: hits / last.length }, theirs }];
}
