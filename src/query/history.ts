// Reads the items of a history, as far as the read budget goes.

import { combineValues, type WeighedEvent } from "../events/history-events.ts";
import { REJECTED } from "../events/preference.ts";
import { bucketOfId, bucketOfKey } from "../model/buckets.ts";
import { requireRatings } from "../model/capabilities.ts";
import { entryById, entryByKey } from "../model/entries.ts";
import { HISTORY_READS, type History, type HistoryItem, historyOf } from "../model/histories.ts";
import type { Model } from "../model/model.ts";
import { roundToFloat32Digits } from "../model/rounding.ts";
import type { SelectOptions, UserRatings } from "./answers.ts";
import { pageOf } from "./options.ts";
import { listedItem, omitUndefined } from "./results.ts";
import { checkRules } from "./rules.ts";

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
  const [named, earlier] = await Promise.all([
    Promise.all(ids.map((id) => entryById(model, "items", id))),
    Promise.all(taken.map((row) => entryByKey(model, "items", keys[row]))),
  ]);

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

/** A history is a record of what happened, so the default filter leaves it whole. */
export async function userRatings(model: Model, user: string, options: SelectOptions): Promise<UserRatings> {
  const { offset, limit } = pageOf(options);
  requireRatings(model.card, "a user's history");
  const audience = { isOwner: model.audience.isOwner };
  const rules = checkRules({ ...model, audience }, { filter: options.filter, fields: options.fields });
  const [history, selection] = await Promise.all([historyOf(model, user), rules.selection]);
  const { keys = [], values = [], positions = [] } = history ?? {};
  const rows = [...keys.keys()].filter((row) => selection?.items.has(positions[row]) !== false);
  const results = rows.slice(offset, offset + limit).map(async (row) => {
    const { id, ...facts } = await listedItem(await entryByKey(model, "items", keys[row]), rules);
    const rating = Number.isNaN(values[row]) ? undefined : roundToFloat32Digits(values[row]);
    return omitUndefined({ id, rating, ...facts });
  });
  return { model: model.card.version, total: rows.length, results: await Promise.all(results) };
}
