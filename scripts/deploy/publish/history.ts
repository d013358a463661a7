// What has been live, and when. It is kept in R2 because a read of KV may be a minute old, and `prune` must not
// act on one.
import { fieldsOf } from "../../../src/model/json-fields.ts";
import { type Layout, MANIFEST_FILE } from "../../../src/model/manifest.ts";
import {
  formatPointer,
  type ModelPointer,
  objectKey,
  POINTER_TTL_SECONDS,
  parsePointer,
} from "../../../src/model/pointer.ts";
import { DiskFull } from "./full-disk.ts";
import type { ModelStore } from "./store.ts";

const HISTORY_KEY = "history.json";
export const HISTORY_FORMAT = 1;

/** KV promises no bound on how long a change takes to show. It is usually a minute; allow fifteen. */
const KV_DELAY_SECONDS = 15 * 60;

/** How long after a move some request may still follow the earlier pointer. */
const SETTLING_MS = (KV_DELAY_SECONDS + POINTER_TTL_SECONDS) * 1000;
/** Every isolate reads the pointer every few seconds, so a longer manifest is left out of it. */
const MOST_POINTER_BYTES = 150_000;

export interface Release {
  version: string;
  /** It says where the files are. Missing where a release that wrote only format 1 published it. */
  modelFormat?: number;
  /** The MD5 of each of its files, by name. */
  files: Record<string, string>;
  /** Missing until all of its files have arrived. */
  publishedAt?: string;
  /** The version that was live when this one was published, which is where a rollback goes. */
  replaced?: string;
  /** The last time that its upload began, or that the pointer may have moved to it or from it. */
  touchedAt: string;
}

interface ReleaseHistory {
  /** Oldest first. */
  releases: Release[];
  /** The last move, unless it was cut short. */
  lastMove?: ModelPointer & { at: string };
}

export interface PublishState extends ReleaseHistory {
  /** The versions that KV named, which may be behind `live` and `fallback`. */
  pointed: string[];
  live?: string;
  fallback?: string;
}

export function isRecent(time: string | number): boolean {
  return Date.now() - new Date(time).getTime() < SETTLING_MS;
}

export async function readState(store: ModelStore): Promise<PublishState> {
  const [history, text] = await Promise.all([readHistory(store), store.readPointer()]);
  const pointer = text === undefined ? undefined : parsePointer(text);
  const pointed = [pointer?.version, pointer?.fallback].filter((version) => version !== undefined);
  const { lastMove } = history;
  const current = lastMove && isRecent(lastMove.at) ? lastMove : pointer;
  return { ...history, pointed, live: current?.version, fallback: current?.fallback };
}

async function readHistory(store: ModelStore): Promise<ReleaseHistory> {
  const text = await store.readText(HISTORY_KEY);
  if (text === undefined) return { releases: [] };
  const { format, releases, lastMove } = fieldsOf<ReleaseHistory & { format: unknown }>(text);
  if (typeof format === "number" && format !== HISTORY_FORMAT) {
    throw new Error(
      `The bucket's ${HISTORY_KEY} has format ${format}, which this release cannot read. Upgrade edge-als.`,
    );
  }
  if (format !== HISTORY_FORMAT || !Array.isArray(releases)) {
    throw new Error(
      `The bucket's ${HISTORY_KEY} is damaged, or is another program's. Move it away, and publish again.`,
    );
  }
  return { releases, lastMove };
}

export function writeHistory(store: ModelStore, { releases, lastMove }: ReleaseHistory): Promise<void> {
  return store.put(HISTORY_KEY, Buffer.from(JSON.stringify({ format: HISTORY_FORMAT, releases, lastMove })));
}

/**
 * Writes the pointer. Both ends of the move are marked before it, so that they are safe from `prune` wherever
 * this is killed, and again after it, since retries can make it long.
 */
export async function movePointer(
  store: ModelStore,
  { releases, live, fallback, pointed }: PublishState,
  pointer: ModelPointer,
  layout: Layout | undefined,
): Promise<void> {
  const manifest = await manifestForPointer(store, pointer.version, layout);
  const ends = [pointer.version, live, fallback, ...pointed];
  const marked = (touchedAt: string): Release[] =>
    releases.map((release) => (ends.includes(release.version) ? { ...release, touchedAt } : release));
  await writeHistory(store, { releases: marked(new Date().toISOString()) });
  await store.writePointer(formatPointer({ ...pointer, manifest }));
  const at = new Date().toISOString();
  await writeHistory(store, { releases: marked(at), lastMove: { ...pointer, at } }).catch((error: Error) => {
    // The move is made, and local KV is never behind, so nothing there needs this record.
    if (!(error instanceof DiskFull)) throw error;
  });
}

/** A copy in the pointer spares a new isolate a round of reads, which matters for a model large enough for a shelf. */
async function manifestForPointer(store: ModelStore, version: string, layout?: Layout): Promise<string | undefined> {
  const text = layout?.shelf && (await store.readText(objectKey(version, MANIFEST_FILE)));
  return text && text.length <= MOST_POINTER_BYTES ? text : undefined;
}
