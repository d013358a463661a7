import { shortfalls } from "../../../src/model/scores.ts";
import { publishedFiles } from "../../pack/folder.ts";
import type { Reporter } from "../../shared/progress.ts";
import { checkWorker, type Fallback, fallbackFor, type GuardOptions } from "./format-guard.ts";
import { movePointer, type PublishState, type Release, readState, writeHistory } from "./history.ts";
import type { ModelStore } from "./store.ts";
import { digestFiles, type ModelFiles, uploadModel } from "./upload.ts";

export interface Move {
  version: string;
  /** The version that was live before. */
  previous?: string;
  fallback?: Fallback;
}

export interface Published extends Move {
  /** Leaves out what an earlier run had sent, and the files that another version has too. */
  uploadedBytes: number;
}

/** A model folder's files, once they match their checksums. A model that clearly lost to a baseline needs `allowWorse`. */
export async function checkModel(folder: string, allowWorse: boolean, reporter: Reporter): Promise<ModelFiles> {
  const { card, files } = await publishedFiles(folder);
  const found = card.scores ? shortfalls(card.scores) : [];
  const losses = found.filter(({ clear }) => clear).map(({ message }) => message);
  if (losses.length > 0 && !allowWorse) {
    throw new Error(`${losses.join(" ")} Train it with other settings, or publish it anyway with --force.`);
  }
  for (const { message } of found) reporter.warn(message);
  return { version: card.version, modelFormat: card.format, files };
}

/** Uploads a model and checks it, and only then makes it live. Cut short at any step, it can be run again. */
export async function publishModel(
  store: ModelStore,
  model: ModelFiles,
  reporter: Reporter,
  options: GuardOptions = {},
): Promise<Published> {
  const { version, modelFormat } = model;
  const unchecked = await checkWorker(store, model, options);
  const files = await digestFiles(model);
  const upload = { version, modelFormat, files, touchedAt: new Date().toISOString() };
  // Recorded first, so that `prune` can clear an upload that was abandoned, and never has to guess at what is ours.
  await writeHistory(store, withRelease(await readState(store), upload));
  const uploadedBytes = await uploadModel(store, model, files, reporter);

  const state = await readState(store);
  const published = state.live === version ? {} : { publishedAt: new Date().toISOString(), replaced: state.live };
  const fallback = fallbackFor(state, unchecked);
  await movePointer(store, withRelease(state, { ...upload, ...published }), { version, fallback: fallback?.version });
  return { version, previous: state.live, fallback, uploadedBytes };
}

function withRelease(state: PublishState, release: Release): PublishState {
  const earlier = state.releases.find(({ version }) => version === release.version);
  return { ...state, releases: [...state.releases.filter((other) => other !== earlier), { ...earlier, ...release }] };
}
