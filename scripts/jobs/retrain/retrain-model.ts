// Trains the live model's successor, after a trial on the latest events has shown that it is no worse.
import { join } from "node:path";
import type { ModelCard } from "../../../src/model/card.ts";
import type { Retrained } from "../../../src/model/manifest.ts";
import { type Events, latestTime, selectEvents } from "../../data/events/events.ts";
import { pairsOf } from "../../data/events/pairs.ts";
import { type Activity, activityOf } from "../../data/events/timelines.ts";
import type { Ratings } from "../../data/tables.ts";
import { localEngine } from "../../engines/local/engine.ts";
import { compareModels, type ModelComparison } from "../../evaluate/compare-models.ts";
import { recentTrial, trainedInTrial } from "../../evaluate/recent-trial.ts";
import type { Settings } from "../../fit/als/settings.ts";
import type { ModelFolder } from "../../pack/folder.ts";
import { readContents } from "../../pack/unpack.ts";
import { silent } from "../../shared/progress.ts";
import { byContent, goesByContent } from "../content-model.ts";
import { packTrained } from "../train-model.ts";
import { type LiveContents, trainAsBefore } from "./kept.ts";
import { type AllEvents, type PulledEvents, type RetrainSources, readAll } from "./read-all.ts";

/**
 * If no file is named and the store has less than this share of the live model's rows, the file was probably forgotten.
 */
const LEAST_ROW_SHARE = 0.9;

export interface RetrainJob extends RetrainSources {
  settings: Settings;
  validate: boolean;
  /** Skips the trial, and goes on without a file that the live model had. */
  force?: boolean;
  threads?: number;
}

export interface Successor {
  /** Missing where there are no events, or the trial was worse. */
  model?: { folder: string; card: ModelCard };
  /** Missing where there were too few new events for a trial. */
  comparison?: ModelComparison;
}

interface TrainingData {
  ratings: Ratings;
  activity: Activity;
}

function trainingDataOf({ reading }: AllEvents, events: Events): TrainingData {
  const { ratings } = pairsOf(events, reading);
  return { ratings, activity: activityOf({ events, ratings, reading }) };
}

interface Retraining {
  live: LiveContents & ModelFolder;
  all: AllEvents;
  job: RetrainJob;
  /** Whether lists are to go by content, even if a blend can be learned. */
  keepsToContent?: boolean;
}

/** It writes only inside `scratch`. `places` is how far the pulled events go. */
export async function retrainModel(
  model: ModelFolder,
  pulled: PulledEvents & Pick<Retrained, "places">,
  scratch: string,
  job: RetrainJob,
): Promise<Successor> {
  const live = { ...(await readContents(model.folder)), ...model };
  const all = await readAll(live, pulled, job);
  const whole = trainingDataOf(all, all.events);
  if (!job.force && job.ratings === undefined) checkNoFileIsMissing(live, whole.ratings.items.length);
  if (all.events.items.length === 0) return {};
  const retraining: Retraining = { live, all, job };
  let comparison = job.force ? undefined : await runTrial(retraining, whole, join(scratch, "trial"));
  // A new site's first learned blend may lose to its catalogue. Its events should still be taken in.
  if (comparison?.isWorse && goesByContent(live.manifest.card)) {
    retraining.keepsToContent = true;
    comparison = await runTrial(retraining, whole, join(scratch, "trial"));
  }
  if (comparison?.isWorse) return { comparison };

  const latest = latestTime(all.events);
  const file = job.ratings === undefined ? undefined : { ordered: all.events.isOrdered };
  const folder = join(scratch, "model");
  const card = await trainInto(folder, retraining, whole, { places: pulled.places, latest, file });
  return { model: { folder, card }, comparison };
}

async function runTrial(
  retraining: Retraining,
  { ratings, activity }: TrainingData,
  folder: string,
): Promise<ModelComparison | undefined> {
  const { live, all, job } = retraining;
  const { card, layout } = live.manifest;
  const end = layout.retrained?.latest ?? layout.signals?.trends?.clock?.now ?? all.firstStored;
  const trial = recentTrial({ ...all, activity }, { ...live, end });
  const isKept = trial && trainedInTrial(all.events, trial);
  if (!trial || !isKept?.includes(1)) return undefined;
  job.reporter.notice(`Training without the latest events, to compare with version ${card.version} on them.`);
  const quiet = { ...job, reporter: { ...silent, task: job.reporter.task } };
  await trainInto(
    folder,
    { ...retraining, job: quiet },
    trainingDataOf(all, selectEvents(structuredClone(all.events), isKept)),
  );
  return compareModels({ live: live.folder, next: folder }, { ...trial, activity, ids: ratings }, job.reporter);
}

async function trainInto(
  folder: string,
  { live, all, job, keepsToContent }: Retraining,
  { ratings, activity }: TrainingData,
  retrained?: Retrained,
): Promise<ModelCard> {
  const { threads, validate, settings, reporter } = job;
  const { hidden, ...files } = all.items;
  const itemFiles = async (): Promise<typeof files> => files;
  const engine = localEngine(ratings, { threads, reporter, activity, itemFiles });
  try {
    const trained = await trainAsBefore(engine, live.manifest, settings, { validate });
    const { signals, itemIds } = trained;
    const hasTooFew = signals?.card.weights === "fixed" && !signals.isDefault;
    if (live.growing && signals && (hasTooFew || keepsToContent)) {
      trained.signals = { ...signals, ...(await byContent(signals.counted, { ...files, itemIds }, threads)) };
      // These were measured on the lists that it no longer serves.
      [trained.scores, trained.diagnostics] = [undefined, undefined];
    }
    const growing = live.growing && { ...live.growing, ...settings };
    return await packTrained({ engine, itemFiles }, { ...trained, hidden, retrained, growing }, folder, job);
  } finally {
    await engine.close();
  }
}

function checkNoFileIsMissing({ manifest: { card, layout } }: ModelFolder, rows: number): void {
  const { ratings = Number.POSITIVE_INFINITY } = card.counts;
  if ((layout.retrained && !layout.retrained.file) || rows >= LEAST_ROW_SHARE * ratings) return;
  throw new Error(
    `Version ${card.version} was trained on a file, whose events the store lacks, so nothing was changed. ` +
      "Name it, as in `edge-als retrain ratings.csv`, or add --force to train on the store's events alone.",
  );
}
