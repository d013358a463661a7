import { MODELS_PREFIX, objectKey } from "../../../src/model/pointer.ts";
import {
  type AttributeGuard,
  checkDefaultFilter,
  checkRollbackKeepsPrivate,
  storedLayout,
  warnOfAttributes,
} from "./attribute-guard.ts";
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
  /** With the files that it shares with other versions. */
  bytes: number;
  publishedAt: string | null;
}

export interface Pruned {
  /** `bytes` are those that it freed. */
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
    complete: faultyFiles(release, objects).length === 0,
    bytes: bytesOf(objectsOf(release, objects)),
    publishedAt: release.publishedAt ?? null,
  }));
}

/** Makes `wanted` live again, or else the version that the live one replaced. */
export async function rollBack(
  store: ModelStore,
  wanted?: string,
  options: GuardOptions & AttributeGuard & { force?: boolean } = {},
): Promise<Move> {
  const state = await readState(store);
  const version = wanted ?? rollbackPath(state)[0];
  if (version === undefined) {
    throw new Error("There is no earlier version to go back to. `edge-als versions` lists those that are stored.");
  }
  const release = state.releases.find((stored) => stored.version === version);
  if (!release) throw new Error(`Version ${version} is not stored. \`edge-als versions\` lists those that are.`);
  const [faulty] = faultyFiles(release, await store.list(MODELS_PREFIX));
  if (faulty !== undefined) {
    throw new Error(
      `Version ${version} cannot go live: its ${faulty} is missing or damaged. Publish its folder again.`,
    );
  }
  const [layout, live] = await Promise.all(
    [version, state.live].map((own) => (own ? storedLayout(store, own) : undefined)),
  );
  if (layout) checkDefaultFilter(version, layout, options);
  if (layout && !options.force) checkRollbackKeepsPrivate(version, layout, live);
  const fallback = fallbackFor(state, await checkWorker(store, release, options));
  if (layout) warnOfAttributes(version, layout, live, options);
  await movePointer(store, state, { version, fallback: fallback?.version }, layout);
  return { version, previous: state.live, fallback };
}

/** Removes every version that is not live or the fallback, not one of the next `keep` rollbacks, and not recently in use. */
export async function prune(store: ModelStore, { keep, dryRun }: { keep: number; dryRun?: boolean }): Promise<Pruned> {
  const objects = await store.list(MODELS_PREFIX);
  const state = await readState(store);
  const rollbacks = rollbackPath(state).slice(0, keep);
  const pruned: Pruned = { removed: [], kept: [] };
  let remaining = state.releases;
  for (const release of state.releases.toReversed()) {
    const { version } = release;
    const own = objectsOf(release, objects);
    const isShared = (key: string): boolean => remaining.some((other) => other !== release && needs(other, key));
    const recent =
      state.pointed.includes(version) ||
      isRecent(release.touchedAt) ||
      own.some(({ key, uploadedAt }) => isRecent(uploadedAt) && !isShared(key));
    if (version === state.live) pruned.kept.push({ version, reason: "live" });
    else if (version === state.fallback) pruned.kept.push({ version, reason: "fallback" });
    else if (rollbacks.includes(version)) pruned.kept.push({ version, reason: "rollback" });
    else if (recent) pruned.kept.push({ version, reason: "recent" });
    else {
      const unshared = own.filter(({ key }) => !isShared(key));
      remaining = remaining.filter((other) => other !== release);
      const freed = dryRun ? unshared : await removeVersion(store, release, unshared);
      pruned.removed.push({ version, bytes: bytesOf(freed) });
    }
  }
  return pruned;
}

/** Returns the objects that it removed. The record goes last, so that a prune that was cut short finds the rest again. */
async function removeVersion(store: ModelStore, release: Release, objects: StoredObject[]): Promise<StoredObject[]> {
  const isPruned = ({ version, touchedAt }: Release): boolean =>
    version === release.version && touchedAt === release.touchedAt;
  const removed: StoredObject[] = [];
  for (const object of objects) {
    // A publish that has begun meanwhile counts on the files that it found in the bucket.
    const { releases } = await readState(store);
    if (releases.some((other) => !isPruned(other) && needs(other, object.key))) continue;
    await store.remove(object.key);
    removed.push(object);
  }
  const state = await readState(store);
  await writeHistory(store, { ...state, releases: state.releases.filter((other) => !isPruned(other)) });
  return removed;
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

function needs({ version, modelFormat, files }: Release, key: string): boolean {
  return (
    key.startsWith(objectKey(version, "")) ||
    Object.keys(files).some((file) => objectKey(version, file, modelFormat) === key)
  );
}

function objectsOf(release: Release, objects: StoredObject[]): StoredObject[] {
  return objects.filter(({ key }) => needs(release, key));
}

function bytesOf(objects: StoredObject[]): number {
  return objects.reduce((sum, { size }) => sum + size, 0);
}
