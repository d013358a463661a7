// From rows in the order of the file to events grouped by user.
import type { Events } from "../events/events.ts";
import { type IdList, sortedNumbering } from "../ids.ts";
import { type RowBlock, releaseBlock } from "./row-log.ts";

export interface Grouped
  extends Pick<Events, "userIds" | "itemIds" | "offsets" | "items" | "times" | "tags" | "quantities"> {
  values?: Float32Array;
  /** The number of each user who has rows, by the code that the rows had. */
  userOf(code: number): number;
}

/** Empties `blocks` as it goes, so that the rows are held about once. */
export function groupByUser(blocks: RowBlock[], users: IdList, items: IdList, hasValues: boolean): Grouped {
  const counts = new Uint32Array(users.ids.length);
  const usedItems = new Uint8Array(items.ids.length);
  for (const block of blocks) countRows(block, counts, usedItems);
  const userOrder = sortedNumbering(
    users,
    Uint8Array.from(counts, (count) => Math.min(count, 1)),
  );
  const itemOrder = sortedNumbering(items, usedItems);

  const offsets = new Uint32Array(userOrder.ids.length + 1);
  for (let code = 0; code < counts.length; code++) offsets[userOrder.places[code] + 1] += counts[code];
  for (let user = 1; user < offsets.length; user++) offsets[user] += offsets[user - 1];
  const total = offsets[offsets.length - 1];
  const grouped: Grouped = {
    userIds: userOrder.ids,
    itemIds: itemOrder.ids,
    offsets,
    items: new Uint32Array(total),
    values: hasValues ? new Float32Array(total) : undefined,
    times: blocks.some((block) => block.times.length > 0) ? new Float64Array(total) : undefined,
    tags: blocks.some((block) => block.tags) ? new Uint32Array(total) : undefined,
    quantities: blocks.some((block) => block.quantities) ? new Float32Array(total) : undefined,
    userOf: (code) => userOrder.places[code],
  };
  const next = offsets.slice();
  for (const block of blocks) {
    scatter(block, userOrder.places, itemOrder.places, next, grouped);
    releaseBlock(block);
  }
  return grouped;
}

function countRows({ length, users, items }: RowBlock, counts: Uint32Array, usedItems: Uint8Array): void {
  for (let row = 0; row < length; row++) {
    counts[users[row]]++;
    usedItems[items[row]] = 1;
  }
}

function scatter(
  block: RowBlock,
  userPlaces: Uint32Array,
  itemPlaces: Uint32Array,
  next: Uint32Array,
  to: Grouped,
): void {
  const { length, users, items, values, times, tags, quantities } = block;
  const isTimed = times.length > 0;
  for (let row = 0; row < length; row++) {
    const place = next[userPlaces[users[row]]]++;
    to.items[place] = itemPlaces[items[row]];
    if (to.values) to.values[place] = values[row];
    if (to.times) to.times[place] = isTimed ? times[row] : Number.NaN;
    if (to.tags && tags) to.tags[place] = tags[row];
    if (to.quantities) to.quantities[place] = quantities?.[row] || Number.NaN;
  }
}
