// Who rated what. It is kept apart from the records that lists read, since the likeliest results have the most of it.
import { bytesOf } from "../kernel/bytes.ts";
import { recordById } from "./buckets.ts";
import type { Entry } from "./entries.ts";
import type { StoredModel } from "./model.ts";
import { EMPTY, type Parts, type RecordParts } from "./parts.ts";

/** The reads that one history may cost. Packing gives a small model no more buckets, so its histories are whole. */
export const HISTORY_READS = 128;

/** A user's items, best first. A value is NaN where the row has none. */
export interface History {
  keys: Uint32Array;
  values: Float32Array;
  /** Each item's position. Not in format 1. */
  positions?: Uint32Array;
  timeline?: Timeline;
  /** The items that they disliked or returned, which need not be among the others. */
  rejected?: Rejection[];
}

/** An item's id, and the time in seconds up to which the person's events with it are accounted for; 0 if none is known. */
export type Rejection = [item: string, until: number];

/** The most events of one person that a list is made from, and that are stored with their times. */
export const TIMELINE_EVENTS = 1000;

/** A person's latest events, oldest first. Those with the same time are one visit. */
export interface Timeline {
  /** Each event's item, as a row of the history. */
  rows: Uint32Array;
  /** Seconds since 1970 where the data had dates, and else only an order. */
  times: Float64Array;
  /** The weight of each event's type, where the data had several. */
  weights?: Float32Array;
  /** 1 for a view, a like or a cart, where the data had any. */
  browsed?: Uint8Array;
}

/** One item of a history, with its record. */
export interface HistoryItem {
  entry: Entry;
  /** NaN where there is no rating. */
  value: number;
}

const idPart = (id: string): string => `{"id":${JSON.stringify(id)}}`;

export function historyParts(user: string, { keys, values, positions, timeline, rejected }: History): RecordParts {
  const { rows = EMPTY, times, weights = EMPTY, browsed = EMPTY } = timeline ?? {};
  const parts: RecordParts = [
    idPart(user),
    keys,
    values,
    positions ?? EMPTY,
    rows,
    times ? bytesOf(times) : EMPTY,
    weights,
    browsed,
  ];
  if (rejected) parts.push(JSON.stringify(rejected));
  while (parts.length > 3 && parts[parts.length - 1].length === 0) parts.pop();
  return parts;
}

export function decodeHistory(record: Parts): History {
  const history: History = { keys: record.words(1), values: record.floats(2) };
  if (record.has(8)) history.rejected = record.json(8);
  if (record.has(3)) history.positions = record.words(3);
  if (!record.has(4)) return history;
  // Parts are aligned to 4 bytes, so those of 8 are copied.
  const times = new Float64Array(record.bytes(5).slice().buffer);
  const [weights, browsed] = [
    record.has(6) ? record.floats(6) : undefined,
    record.has(7) ? record.bytes(7) : undefined,
  ];
  return { ...history, timeline: { rows: record.words(4), times, weights, browsed } };
}

/** Missing for an unknown user, and in a model with no ratings. */
export async function historyOf({ layout, pages }: StoredModel, user: string): Promise<History | undefined> {
  const found = layout.histories && (await recordById(pages, layout.histories, user));
  return found && decodeHistory(found.record);
}

/** `users` are keys, in ascending order. */
export function ratersParts(item: string, users: Uint32Array): RecordParts {
  return [idPart(item), users];
}

export async function ratersOf({ layout, pages }: StoredModel, item: string): Promise<Uint32Array | undefined> {
  return layout.raters && (await recordById(pages, layout.raters, item))?.record.words(1);
}
