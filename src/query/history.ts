// Reads the items of a history, as far as the read budget goes.

import type { WeighedEvent } from "../events/history-events.ts";
import { type ItemValue, itemValues } from "../events/item-values.ts";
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
  /** By id, for all the events' items. */
  changed: Map<string, ItemValue>;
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
  const known = new Map(named.flatMap((entry) => (entry ? [[entry.header.id, entry]] : [])));
  const changed = itemValues(model, events, stored, (id) =>
    known.has(id) ? keys.indexOf(known.get(id)?.key as number) : -1,
  );
  for (const [id, entry] of known) items.set(entry.key, { entry, value: (changed.get(id) as ItemValue).value });
  const all = [...items.values()];
  return {
    items: all.filter(({ value }) => value !== REJECTED),
    rejected: all.filter(({ value }) => value === REJECTED),
    unknown: ids.filter((_, row) => !named[row]).reverse(),
    changed,
  };
}

function takeUntil<Value>(values: Value[], stop: (value: Value) => boolean): Value[] {
  const end = values.findIndex(stop);
  return end < 0 ? values : values.slice(0, end);
}
