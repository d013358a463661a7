// All the shards' logs as one, a page at a time.
import { QueryError } from "../../model/errors.ts";
import { callStore } from "./calls.ts";
import type { StoreBindings } from "./location.ts";
import { EVERY_SHARD, type Removal, SHARDS, type StoredEvent } from "./protocol.ts";

/** Shards are seldom even, so each is asked for twice its share of a page. The Worker's CPU time follows their sum. */
const OF_A_SHARD = { share: 2 / SHARDS, least: 50 };

export interface LogPage {
  /** In the order of their arrival. */
  events: StoredEvent[];
  /** Whose events on earlier pages are to be dropped. */
  removed: Removal[];
  /** The cursor to go on from, now or later. */
  next: string;
  more: boolean;
}

/** How far each shard has been read. No cursor is the start. */
export function placesOf(cursor: string | undefined): number[] {
  if (!cursor) return EVERY_SHARD.map(() => 0);
  const places = cursor.split("-").map((part) => (/^[0-9a-z]+$/.test(part) ? Number.parseInt(part, 36) : Number.NaN));
  if (places.length === SHARDS && places.every(Number.isSafeInteger)) return places;
  throw new QueryError("invalid", "`after` must be the `next` of an earlier page.");
}

/** The order is the same wherever the pages are cut. */
export async function readLog(
  env: StoreBindings,
  cursor: string | undefined,
  { most, onlyRemovals }: { most: number; onlyRemovals?: boolean },
): Promise<LogPage> {
  const places = placesOf(cursor);
  const limit = Math.min(most, Math.max(Math.ceil(most * OF_A_SHARD.share), OF_A_SHARD.least));
  const logs = await Promise.all(
    places.map((after, shard) => callStore(env, shard, "log", { after, limit, onlyRemovals })),
  );
  // The page must end with the earliest last entry of a full shard, whose next entry may follow that at once.
  const end = Math.min(...logs.map((log) => log[limit - 1]?.place ?? Number.POSITIVE_INFINITY));
  const all = logs.flatMap((log, shard) => log.map((entry) => ({ ...entry, shard })));
  const entries = all
    .filter(({ place }) => place <= end)
    .sort((a, b) => a.place - b.place)
    .slice(0, most);
  for (const { shard, place } of entries) places[shard] = place;
  return {
    events: entries.flatMap((entry) => ("event" in entry ? entry.event : [])),
    removed: entries.flatMap((entry) => ("removal" in entry ? entry.removal : [])),
    next: places.map((place) => place.toString(36)).join("-"),
    more: entries.length < all.length || Number.isFinite(end),
  };
}
