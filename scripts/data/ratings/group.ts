// From rows in the order of the file to one row for each pair, grouped by user.
import { type IdList, sortedNumbering } from "../ids.ts";
import type { Meaning } from "../meaning.ts";
import type { Ratings } from "../tables.ts";
import { type RowBlock, releasable, release } from "./row-log.ts";

export interface Grouped extends Omit<Ratings, "feedback"> {
  /** Rows that were merged into another. */
  duplicates: number;
  /** Whether any merged rows had different values, so that the order of their times mattered. */
  conflicts: boolean;
}

type CsrRows = Pick<Ratings, "offsets" | "items" | "values" | "times">;

/** Empties `blocks` as it goes, so that the rows are held about once. */
export function groupByUser(
  blocks: RowBlock[],
  users: IdList,
  items: IdList,
  merging: Meaning["duplicates"],
  keepTimes: boolean,
): Grouped {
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
  const timed = blocks.some((block) => block.times.length > 0);
  const times = timed
    ? new Float64Array(keepTimes ? new ArrayBuffer(total * 8) : releasable(total * 8), 0, total)
    : undefined;
  const rows: CsrRows = { offsets, items: new Uint32Array(total), values: new Float32Array(total), times };
  const next = offsets.slice();
  for (const block of blocks) {
    scatter(block, userOrder.places, itemOrder.places, next, rows);
    release(block.users);
  }

  const conflicts = mergePairs(rows, merging, itemOrder.ids.length);
  const pairs = offsets[offsets.length - 1];
  if (times && !keepTimes) release(times);
  const trimmed = <Column extends Uint32Array | Float32Array | Float64Array>(column: Column): Column =>
    pairs === total ? column : (column.slice(0, pairs) as Column);
  return {
    userIds: userOrder.ids,
    itemIds: itemOrder.ids,
    offsets,
    items: trimmed(rows.items),
    values: trimmed(rows.values),
    times: times && keepTimes ? trimmed(times) : undefined,
    duplicates: total - pairs,
    conflicts,
  };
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
  rows: CsrRows,
): void {
  const { length, users, items, values, times } = block;
  for (let row = 0; row < length; row++) {
    const place = next[userPlaces[users[row]]]++;
    rows.items[place] = itemPlaces[items[row]];
    rows.values[place] = values[row];
    // A row with no time counts as the earliest.
    if (rows.times) rows.times[place] = times[row] || 0;
  }
}

/** Sorts each user's rows by item and merges those of one pair, in place. Says whether any had different values. */
function mergePairs(rows: CsrRows, merging: Meaning["duplicates"], itemCount: number): boolean {
  const { offsets, items, values, times } = rows;
  const pairs = new PairMerger(itemCount, merging);
  let start = 0;
  for (let user = 1; user < offsets.length; user++) {
    const first = offsets[user - 1];
    if (isAscending(items, start, offsets[user])) {
      if (first < start) for (const column of [items, values, times]) column?.copyWithin(first, start, offsets[user]);
      [start, offsets[user]] = [offsets[user], first + offsets[user] - start];
      continue;
    }
    let end = first;
    for (let row = start; row < offsets[user]; row++) {
      const item = items[row];
      if (pairs.add(user, item, values[row], times ? times[row] : 0)) items[end++] = item;
    }
    if (!isAscending(items, first, end)) items.subarray(first, end).sort();
    for (let row = first; row < end; row++) {
      values[row] = pairs.merged(items[row]);
      if (times) times[row] = pairs.times[items[row]];
    }
    start = offsets[user];
    offsets[user] = end;
  }
  return pairs.conflicts;
}

function isAscending(items: Uint32Array, start: number, end: number): boolean {
  for (let row = start + 1; row < end; row++) if (items[row - 1] >= items[row]) return false;
  return true;
}

/** What the current user's rows say so far about each item. */
class PairMerger {
  conflicts = false;
  readonly times: Float64Array;
  readonly #owners: Uint32Array;
  readonly #values: Float64Array;
  readonly #rated: Uint32Array;
  readonly #merging: Meaning["duplicates"];

  constructor(itemCount: number, merging: Meaning["duplicates"]) {
    this.times = new Float64Array(itemCount);
    this.#owners = new Uint32Array(itemCount);
    this.#values = new Float64Array(itemCount);
    this.#rated = new Uint32Array(itemCount);
    this.#merging = merging;
  }

  /** Whether this is the user's first row for the item. `user` counts from 1. A row with no value never replaces one. */
  add(user: number, item: number, value: number, time: number): boolean {
    const isFirst = this.#owners[item] !== user;
    const isRated = !Number.isNaN(value);
    if (isFirst || (this.#rated[item] === 0 && (isRated || time > this.times[item]))) {
      this.#owners[item] = user;
      this.#values[item] = value;
      this.#rated[item] = isRated ? 1 : 0;
      this.times[item] = time;
    } else if (isRated) {
      this.#rated[item]++;
      this.conflicts ||= value !== this.#values[item];
      if (this.#merging !== "latest") this.#values[item] += value;
      else if (time >= this.times[item]) this.#values[item] = value;
      this.times[item] = Math.max(this.times[item], time);
    }
    return isFirst;
  }

  merged(item: number): number {
    return this.#merging === "mean" ? this.#values[item] / this.#rated[item] : this.#values[item];
  }
}
