// Who rated what. It is kept apart from the records that lists read, since the likeliest results have the most of it.
import { recordById } from "./buckets.ts";
import type { Entry } from "./entries.ts";
import type { StoredModel } from "./model.ts";
import { joinParts, jsonPart, type Parts } from "./parts.ts";

/** The reads that one history may cost. Packing gives a small model no more buckets, so its histories are whole. */
export const HISTORY_READS = 128;

/** A user's items, best first. A value is NaN where the row has none. */
export interface History {
  keys: Uint32Array;
  values: Float32Array;
}

/** One item of a history, with its record. */
export interface HistoryItem {
  entry: Entry;
  /** NaN where there is no rating. */
  value: number;
}

export function encodeHistory(user: string, { keys, values }: History): Uint8Array {
  return joinParts([jsonPart({ id: user }), keys, values]);
}

export function decodeHistory(record: Parts): History {
  return { keys: record.words(1), values: record.floats(2) };
}

/** Missing for an unknown user, and in a model with no ratings. */
export async function historyOf({ layout, pages }: StoredModel, user: string): Promise<History | undefined> {
  const found = layout.histories && (await recordById(pages, layout.histories, user));
  return found && decodeHistory(found.record);
}

/** `users` are keys, in ascending order. */
export function encodeRaters(item: string, users: Uint32Array): Uint8Array {
  return joinParts([jsonPart({ id: item }), users]);
}

export async function ratersOf({ layout, pages }: StoredModel, item: string): Promise<Uint32Array | undefined> {
  return layout.raters && (await recordById(pages, layout.raters, item))?.record.words(1);
}
