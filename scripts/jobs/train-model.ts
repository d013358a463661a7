import { resolve } from "node:path";
import type { ModelCard } from "../../src/model/card.ts";
import { shortfalls } from "../../src/model/scores.ts";
import { readItemFiles } from "../data/item-files.ts";
import type { Trained } from "../engines/engine.ts";
import { DIAGNOSTICS_FILE } from "../evaluate/diagnostics.ts";
import { removeCheckpoints } from "../fit/als/checkpoint.ts";
import { checkSettings, type Settings } from "../fit/als/settings.ts";
import { shrinkTowardContent } from "../fit/predicted-taste.ts";
import { keptPrivateIn } from "../pack/kept-private.ts";
import { withOutFolder } from "../pack/out-folder.ts";
import { packModel } from "../pack/pack.ts";
import { pickWords } from "../shared/ordering.ts";
import { catalogueModel } from "./content-model.ts";
import { type ItemOptions, type Job, type JobOptions, withJob } from "./job.ts";

export interface TrainJob extends Omit<JobOptions, "ratings">, ItemOptions {
  /** With none, the model is of the items alone. */
  ratings?: JobOptions["ratings"];
  out: string;
  settings?: Settings;
  /** False fits once, and holds nothing out. */
  validate?: boolean;
}

export interface TrainResult {
  version: string;
  seconds: { read: number; train: number; pack: number };
  card: ModelCard;
}

/** Reads the ratings, trains, and writes a model folder. Run again after being stopped, it goes on where it was. */
export async function trainModel(options: TrainJob): Promise<TrainResult> {
  const { out, settings = {}, reading, reporter } = options;
  checkSettings(settings);
  return withOutFolder(out, reporter, async () =>
    trainInto({ ...options, reading: { ...reading, keptColumns: await keptPrivateIn(out) } }),
  );
}

function trainInto(options: TrainJob): Promise<TrainResult> {
  const { ratings, out, settings = {}, validate = true, items, features, reporter } = options;
  if (ratings === undefined) return trainCatalogue(options);
  const checkpoints = `${resolve(out)}.checkpoint`;
  const started = performance.now();
  return withJob({ ...options, ratings }, { seed: settings.seed, items: { items, features } }, async (job) => {
    const trained = await job.engine.train(settings, { validate, checkpoints });
    const packing = performance.now();
    const card = await packTrained(job, trained, out, options);
    await removeCheckpoints(checkpoints);
    for (const { message } of trained.scores ? shortfalls(trained.scores) : []) reporter.warn(message);
    const read = job.engine.readSeconds;
    const seconds = { read, train: (packing - started) / 1000 - read, pack: (performance.now() - packing) / 1000 };
    return { version: card.version, seconds, card };
  });
}

/** Writes a model of the catalogue alone. It stores the settings, for `retrain` to use once there are events. */
async function trainCatalogue(options: TrainJob): Promise<TrainResult> {
  const { out, settings = {}, items, features, reading, threads, reporter } = options;
  const started = performance.now();
  const files = await readItemFiles(undefined, { ...reading, items, features }, [], reporter);
  const read = performance.now();
  const contents = await catalogueModel({ ...files, growing: { ...settings } }, threads);
  const trained = performance.now();
  const card = await packModel(contents, out, { threads, reporter });
  const seconds = {
    read: (read - started) / 1000,
    train: (trained - read) / 1000,
    pack: (performance.now() - trained) / 1000,
  };
  return { version: card.version, seconds, card };
}

export async function packTrained(
  job: Job,
  { diagnostics, ...trained }: Trained,
  out: string,
  { threads, reporter }: Pick<JobOptions, "threads" | "reporter">,
): Promise<ModelCard> {
  const localFiles = diagnostics && { [DIAGNOSTICS_FILE]: diagnostics };
  const files = await job.itemFiles(trained.itemIds);
  let { taste } = trained;
  if (taste && trained.signals) {
    const { counts, positions } = trained.signals.counted;
    taste = {
      ...taste,
      items: shrinkTowardContent({ ...files, itemIds: trained.itemIds }, pickWords(counts, positions), taste),
    };
  }
  return packModel({ ...trained, ...files, taste, localFiles }, out, { threads, reporter });
}
