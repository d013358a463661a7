// Reads the items of a history, as far as the read budget goes.

import { bucketOfId, bucketOfKey } from "../model/buckets.ts";
import { requireRatings } from "../model/capabilities.ts";
import type { ModelCard } from "../model/card.ts";
import { entryById, entryByKey } from "../model/entries.ts";
import { QueryError } from "../model/errors.ts";
import { HISTORY_READS, type History, type HistoryItem, historyOf } from "../model/histories.ts";
import type { Model } from "../model/model.ts";
import { roundToFloat32Digits } from "../model/rounding.ts";
import type { HistoryEvent, PageOptions, UserRatings } from "./answers.ts";
import { pageOf } from "./options.ts";
import { factsOf, omitUndefined } from "./results.ts";

const MAX_STORED_ITEMS = 2000;
/** Keeps squares within f32 where the model has no scale. */
const LARGEST_VALUE = 1e9;

export interface ReadHistory {
  items: HistoryItem[];
  unknown: string[];
}

/** Takes the last events, and then the best of the stored history, until one more would cost a read too many. */
export async function readHistory(
  model: Model,
  events: HistoryEvent[],
  stored: History | undefined,
  reads: number = HISTORY_READS,
): Promise<ReadHistory> {
  const buckets = new Set<number>();
  const overBudget = (bucket: number): boolean => buckets.add(bucket).size > reads;
  const values = mergeEvents(model.card, events);
  const ids = takeUntil([...values.keys()].reverse(), (id) => overBudget(bucketOfId(id, model.layout.items.count)));
  const keys = takeUntil([...(stored?.keys.subarray(0, MAX_STORED_ITEMS) ?? [])], (key) =>
    overBudget(bucketOfKey(key)),
  );
  const [named, earlier] = await Promise.all([
    Promise.all(ids.map((id) => entryById(model, "items", id))),
    Promise.all(keys.map((key) => entryByKey(model, "items", key))),
  ]);

  const items = new Map(earlier.map((entry, row) => [entry.key, { entry, value: stored?.values[row] as number }]));
  for (const entry of named) {
    if (!entry) continue;
    const before = stored?.values[stored.keys.indexOf(entry.key)];
    items.set(entry.key, { entry, value: combine(model.card, before, values.get(entry.header.id) as number) });
  }
  return { items: [...items.values()], unknown: ids.filter((_, row) => !named[row]).reverse() };
}

function takeUntil<Value>(values: Value[], stop: (value: Value) => boolean): Value[] {
  const end = values.findIndex(stop);
  return end < 0 ? values : values.slice(0, end);
}

/** Each item's value, in the order of its last event. */
function mergeEvents(card: ModelCard, events: HistoryEvent[]): Map<string, number> {
  const values = new Map<string, number>();
  for (const { item, rating } of events) {
    const value = combine(card, values.get(item), withinScale(card, rating));
    values.delete(item);
    values.set(item, value);
  }
  return values;
}

/** As in training, the latest rating wins and counts add up. A click does not erase a rating. */
function combine(card: ModelCard, earlier: number | undefined, later: number): number {
  if (earlier === undefined || Number.isNaN(earlier)) return later;
  if (Number.isNaN(later)) return earlier;
  return card.feedback === "counts" ? earlier + later : later;
}

function withinScale({ feedback, scale }: ModelCard, rating: number | undefined): number {
  if (rating === undefined) return Number.NaN;
  if (!Number.isFinite(rating)) throw new QueryError("invalid", "A rating in a history must be a finite number.");
  const { min, max } =
    feedback === "counts" ? { min: 0, max: LARGEST_VALUE } : (scale ?? { min: -LARGEST_VALUE, max: LARGEST_VALUE });
  return Math.max(min, Math.min(max, rating));
}

export async function userRatings(model: Model, user: string, options: PageOptions): Promise<UserRatings> {
  const { offset, limit } = pageOf(options);
  requireRatings(model.card, "a user's history");
  const { keys = [], values = [] } = (await historyOf(model, user)) ?? {};
  const results = [...keys.slice(offset, offset + limit)].map(async (key, row) => {
    const { id, ...facts } = factsOf(await entryByKey(model, "items", key));
    const value = values[offset + row];
    return omitUndefined({ id, rating: Number.isNaN(value) ? undefined : roundToFloat32Digits(value), ...facts });
  });
  return { model: model.card.version, total: keys.length, results: await Promise.all(results) };
}
