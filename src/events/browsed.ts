// Tells the items that a person has had from those that they only looked at.
import type { History, HistoryItem } from "../model/histories.ts";
import { isBrowsing } from "./event-types.ts";
import type { WeighedEvent } from "./history-events.ts";

/**
 * The keys, in ascending order, of the items that were only viewed, liked or put in a cart. `items` has the records of
 * the events' items. Where stored events may be of those kinds, an item that is older than the timeline counts as one.
 */
export function onlyBrowsed(stored: History | undefined, events: WeighedEvent[], items: HistoryItem[]): Uint32Array {
  const { keys = [], timeline } = stored ?? {};
  const keyOf = new Map(items.map(({ entry }) => [entry.header.id, entry.key]));
  const { rows, browsed } = timeline ?? {};
  const had = new Set([
    ...(rows && browsed ? rows.filter((_, event) => !browsed[event]).map((row) => keys[row]) : keys),
    ...events.filter(({ kind, weight }) => weight > 0 && !isBrowsing(kind)).map(({ item }) => keyOf.get(item)),
  ]);
  return Uint32Array.from(new Set([...keys, ...keyOf.values()].filter((key) => !had.has(key)))).sort();
}
