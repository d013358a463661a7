// Reads the items of a history, as far as the read budget goes.

import { combineValues, type WeighedEvent } from "../events/history-events.ts";
import { REJECTED } from "../events/preference.ts";
import { bucketOfId, bucketOfKey } from "../model/buckets.ts";
import { HISTORY_READS, type History, type HistoryItem } from "../model/histories.ts";
import type { Model } from "../model/model.ts";
import { historyEntries } from "../model/shelf.ts";

const MAX_STORED_ITEMS = 2000;

export interface ReadHistory {
  items: HistoryItem[];
  /** Those that the events returned or removed. */
  rejected: HistoryItem[];
  unknown: string[];
}

/**
 * Takes the last events, and then the stored history, until one more would cost a read too many. The stored `rows` are
 * by default the best.
 */
export async function readHistory(
  model: Model,
  events: WeighedEvent[],
  stored: History | undefined,
  { reads = HISTORY_READS, rows }: { reads?: number; rows?: number[] } = {},
): Promise<ReadHistory> {
  const buckets = new Set<number>();
  const overBudget = (bucket: number): boolean => buckets.add(bucket).size > reads;
  const { keys = new Uint32Array(0), values = [] } = stored ?? {};
  const latest = [...new Set(events.map(({ item }) => item).reverse())];
  const ids = takeUntil(latest, (id) => overBudget(bucketOfId(id, model.layout.items.count)));
  const taken = takeUntil(rows ?? [...keys.subarray(0, MAX_STORED_ITEMS).keys()], (row) =>
    overBudget(bucketOfKey(keys[row])),
  );
  const [named, earlier] = await historyEntries(
    model,
    ids,
    taken.map((row) => keys[row]),
  );

  const items = new Map(earlier.map((entry, place) => [entry.key, { entry, value: values[taken[place]] }]));
  const itemOfId = new Map<string, HistoryItem>();
  for (const entry of named) {
    if (!entry) continue;
    const item = { entry, value: values[keys.indexOf(entry.key)] ?? Number.NaN };
    items.set(entry.key, item);
    itemOfId.set(entry.header.id, item);
  }
  for (const { item: id, value } of events) {
    const item = itemOfId.get(id);
    if (item) item.value = combineValues(model.card.feedback, item.value, value);
  }
  const all = [...items.values()];
  return {
    items: all.filter(({ value }) => value !== REJECTED),
    rejected: all.filter(({ value }) => value === REJECTED),
    unknown: ids.filter((_, row) => !named[row]).reverse(),
  };
}

function takeUntil<Value>(values: Value[], stop: (value: Value) => boolean): Value[] {
  const end = values.findIndex(stop);
  return end < 0 ? values : values.slice(0, end);
}
