// The whole loop: pull, train, compare, publish.
import { cp } from "node:fs/promises";
import { join } from "node:path";
import { placesOf } from "../../../src/events/store/log-pages.ts";
import type { ModelCard } from "../../../src/model/card.ts";
import type { ModelComparison } from "../../evaluate/compare-models.ts";
import { checkSettings } from "../../fit/als/settings.ts";
import { type RetrainJob, retrainModel } from "../../jobs/retrain/retrain-model.ts";
import { checkOutFolder, replaceModel } from "../../pack/out-folder.ts";
import { withLock } from "../../shared/file-lock.ts";
import { createScratch } from "../../shared/scratch.ts";
import type { AttributeGuard } from "../publish/attribute-guard.ts";
import { downloadModel } from "../publish/download.ts";
import type { GuardOptions } from "../publish/format-guard.ts";
import { readState } from "../publish/history.ts";
import { checkModel, type Move, publishModel, Superseded } from "../publish/publish-model.ts";
import type { ModelStore } from "../publish/store.ts";
import { type Pulled, pullEvents, type WorkerAccess } from "./pull.ts";

export interface RetrainOptions extends RetrainJob, WorkerAccess, GuardOptions {
  /** The file that keeps the pulled events. */
  pulled: string;
  /** Where the model is written, once it is live. */
  out: string;
  /** Whether a model that could not be compared with the live one may have clearly lost to a baseline. */
  allowsLosses: boolean;
  /** Opens the store for one piece of work. It is not held open through a training. */
  onStore<Result>(work: (store: ModelStore, guard: AttributeGuard) => Promise<Result>): Promise<Result>;
}

export interface RetrainResult extends Move {
  published: boolean;
  /** Why it was not. */
  reason?: "no-events" | "worse" | "unchanged" | "superseded";
  pulled: Pulled;
  comparison?: ModelComparison;
  card?: ModelCard;
}

/** Runs that share the pulled file take turns. Of any others, only the first to finish publishes. */
export async function retrain(options: RetrainOptions): Promise<RetrainResult> {
  checkSettings(options.settings);
  await checkOutFolder(options.out);
  const scratch = createScratch();
  try {
    return await withLock(options.pulled, options.reporter, () => retrainIn(scratch.path, options));
  } finally {
    scratch.remove();
  }
}

async function retrainIn(scratch: string, options: RetrainOptions): Promise<RetrainResult> {
  const { onStore, reporter } = options;
  const live = await onStore(async (store) => {
    const { live } = await readState(store);
    if (live === undefined)
      throw new Error("No model is published. Run `edge-als train`, and then `edge-als publish`.");
    return downloadModel(store, live, join(scratch, "live"), reporter);
  });
  // After the download, so that the new model has all that the live one has.
  const { file, ...pulled } = await pullEvents(options, options.pulled, reporter);
  const events = { events: () => file.events(), erased: file.erased, places: placesOf(file.after) };
  const { model, comparison } = await retrainModel(live, events, scratch, options);

  const { version } = live.manifest.card;
  const kept = { published: false, version, pulled, comparison };
  if (!model) return { ...kept, reason: comparison ? "worse" : "no-events" };
  if (model.card.version === version) return { ...kept, reason: "unchanged" };
  const checked = await checkModel(model.folder, options.allowsLosses || comparison !== undefined, reporter);
  return onStore(async (store, guard) => {
    try {
      const move = await publishModel(store, checked, reporter, { ...options, ...guard, replacing: version });
      await replaceModel(options.out, (folder) => cp(model.folder, folder, { recursive: true }));
      return { ...kept, ...move, published: true, card: model.card };
    } catch (error) {
      if (!(error instanceof Superseded)) throw error;
      return { ...kept, version: (await readState(store)).live ?? version, reason: "superseded" };
    }
  });
}
