import type { Layout } from "../../../src/model/manifest.ts";
import { shortfalls } from "../../../src/model/scores.ts";
import { publishedFiles } from "../../pack/folder.ts";
import type { Reporter } from "../../shared/progress.ts";
import {
  type AttributeGuard,
  checkDefaultFilter,
  checkPublishKeepsPrivate,
  storedLayout,
  warnOfAttributes,
} from "./attribute-guard.ts";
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

export interface CheckedModel extends ModelFiles {
  layout: Layout;
}

/** A model folder's files, once they match their checksums. A model that clearly lost to a baseline needs `allowWorse`. */
export async function checkModel(folder: string, allowWorse: boolean, reporter: Reporter): Promise<CheckedModel> {
  const { card, layout, files } = await publishedFiles(folder);
  const found = card.scores ? shortfalls(card.scores) : [];
  const losses = found.filter(({ clear }) => clear).map(({ message }) => message);
  if (losses.length > 0 && !allowWorse) {
    throw new Error(`${losses.join(" ")} Train it with other settings, or publish it anyway with --force.`);
  }
  for (const { message } of found) reporter.warn(message);
  return { version: card.version, modelFormat: card.format, files, layout };
}

/** Another version has gone live since the one that a model was to replace. */
export class Superseded extends Error {
  override name = "Superseded";
}

/**
 * Uploads a model and checks it, and only then makes it live. Cut short at any step, it can be run again.
 * With `replacing`, it throws `Superseded` unless that version is still the live one.
 */
export async function publishModel(
  store: ModelStore,
  model: CheckedModel,
  reporter: Reporter,
  options: GuardOptions & AttributeGuard & { replacing?: string } = {},
): Promise<Published> {
  const { version, modelFormat } = model;
  checkDefaultFilter(version, model.layout, options);
  const unchecked = await checkWorker(store, model, options);
  const files = await digestFiles(model);
  const upload = { version, modelFormat, files, touchedAt: new Date().toISOString() };
  async function currentState(): Promise<PublishState> {
    const state = await readState(store);
    if (options.replacing === undefined || state.live === options.replacing) return state;
    throw new Superseded(`Version ${state.live} has gone live meanwhile.`);
  }
  const before = await currentState();
  if (before.live !== undefined && before.live !== version) {
    const live = await storedLayout(store, before.live);
    checkPublishKeepsPrivate(version, model.layout, live);
    warnOfAttributes(version, model.layout, live, { reporter });
  }
  // Recorded first, so that `prune` can clear an upload that was abandoned, and never has to guess at what is ours.
  await writeHistory(store, withRelease(before, upload));
  const uploadedBytes = await uploadModel(store, model, files, reporter);

  const state = await currentState();
  const published = state.live === version ? {} : { publishedAt: new Date().toISOString(), replaced: state.live };
  const fallback = fallbackFor(state, unchecked);
  const pointer = { version, fallback: fallback?.version };
  await movePointer(store, withRelease(state, { ...upload, ...published }), pointer, model.layout);
  return { version, previous: state.live, fallback, uploadedBytes };
}

function withRelease(state: PublishState, release: Release): PublishState {
  const earlier = state.releases.find(({ version }) => version === release.version);
  return { ...state, releases: [...state.releases.filter((other) => other !== earlier), { ...earlier, ...release }] };
}
