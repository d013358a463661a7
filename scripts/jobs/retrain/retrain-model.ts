// Trains the live model's successor, after a trial on the latest events has shown that it is no worse.
import { join } from "node:path";
import type { ModelCard } from "../../../src/model/card.ts";
import type { Retrained } from "../../../src/model/manifest.ts";
import { type Events, selectEvents } from "../../data/events/events.ts";
import { pairsOf } from "../../data/events/pairs.ts";
import { activityOf, type ReadEvents } from "../../data/events/timelines.ts";
import { localEngine } from "../../engines/local/engine.ts";
import { compareModels, type ModelComparison, trialAfter } from "../../evaluate/compare-models.ts";
import type { Settings } from "../../fit/als/settings.ts";
import type { ModelFolder } from "../../pack/folder.ts";
import { silent } from "../../shared/progress.ts";
import { byContent } from "../content-model.ts";
import { packTrained } from "../train-model.ts";
import { trainAsBefore } from "./kept.ts";
import { type AllEvents, type PulledEvents, type RetrainSources, readAll } from "./read-all.ts";

/** With no file named, fewer than this share of the live model's rows means that one was forgotten. */
const LEAST_ROWS = 0.9;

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

function withPairs({ reading }: AllEvents, events: Events): ReadEvents {
  return { events, reading, ratings: pairsOf(events, reading).ratings };
}

/** It writes only inside `scratch`. `places` is how far the pulled events go. */
export async function retrainModel(
  live: ModelFolder,
  pulled: PulledEvents & Pick<Retrained, "places">,
  scratch: string,
  job: RetrainJob,
): Promise<Successor> {
  const { card, layout } = live.manifest;
  const { threads, validate, reporter } = job;
  const all = await readAll(live, pulled, job);
  const whole = withPairs(all, all.events);
  if (!job.force && job.ratings === undefined) checkNoFileIsMissing(live, whole.ratings.items.length);
  if (all.events.items.length === 0) return {};

  async function train(data: ReadEvents, name: string, retrained?: Retrained): Promise<Required<Successor>["model"]> {
    const options = { threads, reporter: retrained ? reporter : { ...silent, task: reporter.task } };
    const { hidden, ...files } = all.items;
    const itemFiles = async (): Promise<typeof files> => files;
    const engine = localEngine(data.ratings, { ...options, activity: activityOf(data), itemFiles });
    try {
      const trained = await trainAsBefore(engine, live.manifest, job.settings, { validate });
      const { signals, itemIds } = trained;
      if (layout.growing && signals?.card.weights === "fixed" && !signals.isDefault) {
        trained.signals = await byContent(signals.counted, { ...files, itemIds }, threads);
        // They are of other lists than it will give.
        [trained.scores, trained.diagnostics] = [undefined, undefined];
      }
      const growing = layout.growing && { ...layout.growing, ...job.settings };
      const folder = join(scratch, name);
      return {
        folder,
        card: await packTrained({ engine, itemFiles }, { ...trained, hidden, retrained, growing }, folder, options),
      };
    } finally {
      await engine.close();
    }
  }

  const activity = activityOf(whole);
  // A model from `train` may have been given events of any time, but none of the store's before its first.
  const liveEnd =
    layout.retrained?.latest ?? Math.max(layout.signals?.trends?.clock?.now ?? 0, all.firstStored - 0.001);
  const trial = job.force ? undefined : trialAfter(activity, liveEnd);
  let comparison: ModelComparison | undefined;
  if (trial) {
    reporter.notice(`Training without the latest events, to compare with version ${card.version} on them.`);
    const isEarlier = Uint8Array.from(all.events.times ?? [], (time) => Number(!(time >= trial.start)));
    const { folder } = await train(withPairs(all, selectEvents(structuredClone(all.events), isEarlier)), "trial");
    const models = { live: { folder: live.folder, end: liveEnd }, next: folder };
    comparison = await compareModels(models, { ...trial, activity, ids: whole.ratings }, reporter);
    if (comparison.isWorse) return { comparison };
  }
  const latest = all.events.times?.reduce((most, time) => Math.max(most, time || 0), 0) ?? 0;
  const file = job.ratings === undefined ? undefined : { ordered: all.events.isOrdered };
  return { model: await train(whole, "model", { places: pulled.places, latest, file }), comparison };
}

function checkNoFileIsMissing({ manifest: { card, layout } }: ModelFolder, rows: number): void {
  const { ratings = Number.POSITIVE_INFINITY } = card.counts;
  if ((layout.retrained && !layout.retrained.file) || rows >= LEAST_ROWS * ratings) return;
  throw new Error(
    `Version ${card.version} was trained on a file, whose events the store lacks, so nothing was changed. ` +
      "Name it, as in `edge-als retrain ratings.csv`, or add --force to train on the store's events alone.",
  );
}
