import { MODELS_PREFIX, objectKey } from "../../../src/model/pointer.ts";
import { checkWorker, fallbackFor, type GuardOptions } from "./format-guard.ts";
import { isRecent, movePointer, type PublishState, type Release, readState, writeHistory } from "./history.ts";
import type { Move } from "./publish-model.ts";
import type { ModelStore, StoredObject } from "./store.ts";
import { faultyFiles } from "./upload.ts";

export interface Version {
  version: string;
  live: boolean;
  /** Whether Workers that read only format 1 serve it in place of the live one. */
  fallback: boolean;
  /** Whether the bucket holds all of its files, undamaged. */
  complete: boolean;
  bytes: number;
  publishedAt: string | null;
}

export interface Pruned {
  removed: { version: string; bytes: number }[];
  /** `recent`: a Worker may still be answering from it, or it is still being uploaded. */
  kept: { version: string; reason: "live" | "fallback" | "rollback" | "recent" }[];
}

/** Newest first. */
export async function listVersions(store: ModelStore): Promise<Version[]> {
  const [{ releases, live, fallback }, objects] = await Promise.all([readState(store), store.list(MODELS_PREFIX)]);
  return releases.toReversed().map((release) => ({
    version: release.version,
    live: release.version === live,
    fallback: release.version === fallback,
    complete: faultyFiles(release.version, release.files, objects).length === 0,
    bytes: bytesOf(objectsOf(release, objects)),
    publishedAt: release.publishedAt ?? null,
  }));
}

/** Makes `wanted` live again, or else the version that the live one replaced. */
export async function rollBack(store: ModelStore, wanted?: string, options: GuardOptions = {}): Promise<Move> {
  const state = await readState(store);
  const version = wanted ?? rollbackPath(state)[0];
  if (version === undefined) {
    throw new Error("There is no earlier version to go back to. `edge-als versions` lists those that are stored.");
  }
  const release = state.releases.find((stored) => stored.version === version);
  if (!release) throw new Error(`Version ${version} is not stored. \`edge-als versions\` lists those that are.`);
  const [faulty] = faultyFiles(version, release.files, await store.list(objectKey(version, "")));
  if (faulty !== undefined) {
    throw new Error(
      `Version ${version} cannot go live: its ${faulty} is missing or damaged. Publish its folder again.`,
    );
  }
  const fallback = fallbackFor(state, await checkWorker(store, release, options));
  await movePointer(store, state, { version, fallback: fallback?.version });
  return { version, previous: state.live, fallback };
}

/** Removes every version that is not live or the fallback, not one of the next `keep` rollbacks, and not recently in use. */
export async function prune(store: ModelStore, { keep, dryRun }: { keep: number; dryRun?: boolean }): Promise<Pruned> {
  const objects = await store.list(MODELS_PREFIX);
  const state = await readState(store);
  const rollbacks = rollbackPath(state).slice(0, keep);
  const pruned: Pruned = { removed: [], kept: [] };
  for (const release of state.releases.toReversed()) {
    const { version } = release;
    const own = objectsOf(release, objects);
    const recent =
      state.pointed.includes(version) || isRecent(release.touchedAt) || own.some((one) => isRecent(one.uploadedAt));
    if (version === state.live) pruned.kept.push({ version, reason: "live" });
    else if (version === state.fallback) pruned.kept.push({ version, reason: "fallback" });
    else if (rollbacks.includes(version)) pruned.kept.push({ version, reason: "rollback" });
    else if (recent) pruned.kept.push({ version, reason: "recent" });
    else {
      if (!dryRun) await removeVersion(store, version, own);
      pruned.removed.push({ version, bytes: bytesOf(own) });
    }
  }
  return pruned;
}

/** The record goes last, so that a prune that was cut short finds the rest again. */
async function removeVersion(store: ModelStore, version: string, objects: StoredObject[]): Promise<void> {
  for (const { key } of objects) await store.remove(key);
  const state = await readState(store);
  await writeHistory(store, { ...state, releases: state.releases.filter((release) => release.version !== version) });
}

/** The stored versions that one rollback after another would reach. */
function rollbackPath({ releases, live }: PublishState): string[] {
  const byVersion = new Map(releases.map((release) => [release.version, release]));
  const path: string[] = [];
  let next = live && byVersion.get(live)?.replaced;
  while (next && next !== live && byVersion.has(next) && !path.includes(next)) {
    path.push(next);
    next = byVersion.get(next)?.replaced;
  }
  return path;
}

function objectsOf({ version }: Release, objects: StoredObject[]): StoredObject[] {
  return objects.filter(({ key }) => key.startsWith(objectKey(version, "")));
}

function bytesOf(objects: StoredObject[]): number {
  return objects.reduce((sum, { size }) => sum + size, 0);
}
