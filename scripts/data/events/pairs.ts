// From events to one row for each pair of user and item.
import type { Feedback } from "../../../src/model/objective.ts";
import type { Meaning } from "../meaning.ts";
import type { Ratings } from "../tables.ts";
import { type Events, typeAt, typeOfTag } from "./events.ts";

type PairSource = Omit<Events, "isDated" | "isOrdered">;

export interface PairRules {
  feedback: Feedback;
  merging: Meaning["duplicates"];
  /** Whether to keep the time of each pair's latest event. */
  times?: boolean;
}

export interface DerivedPairs {
  ratings: Ratings;
  /** Whether any merged events had different values, so that the order of their times mattered. */
  conflicts: boolean;
}

export function pairsOf(events: PairSource, rules: PairRules): DerivedPairs {
  const { userIds, itemIds, rejected } = events;
  const { rows, conflicts } = mergeEvents(events, valuesOf(events, rules.feedback), itemIds.length, rules);
  return {
    ratings: { userIds, itemIds, ...rows, feedback: rules.feedback, rejected, ...salesOf(events, rules.feedback) },
    conflicts,
  };
}

/** Nothing, unless there are purchases and other events too. */
function salesOf(events: PairSource, feedback: Feedback): Pick<Ratings, "buyers" | "purchase"> {
  const { offsets, items, itemIds, tags, quantities } = events;
  const [counts, latest] = [new Uint32Array(itemIds.length), new Int32Array(itemIds.length).fill(-1)];
  let [purchase, hasOthers] = [0, false];
  for (let user = 0; tags && user < offsets.length - 1; user++) {
    for (let row = offsets[user]; row < offsets[user + 1]; row++) {
      const { kind, weight } = typeAt(events, row);
      hasOthers ||= kind !== "purchase";
      // A returned sale stays if it has a rating.
      if (kind !== "purchase" || quantities?.[row] === 0) continue;
      purchase = Math.max(purchase, weight);
      if (latest[items[row]] !== user) counts[items[row]]++;
      latest[items[row]] = user;
    }
  }
  if (purchase === 0 || !hasOthers) return {};
  const buyers = new Map(itemIds.map((id, item) => [id, counts[item]]));
  return { buyers, purchase: feedback === "counts" ? purchase : undefined };
}

/** `given` has what each event adds to its pair. */
export function mergeEvents(
  events: Pick<Events, "offsets" | "items" | "times">,
  given: Float32Array | undefined,
  itemCount: number,
  { merging, times: keepsTimes }: Omit<PairRules, "feedback">,
): { rows: Pick<Ratings, "offsets" | "items" | "values" | "times">; conflicts: boolean } {
  const offsets = new Uint32Array(events.offsets.length);
  const items = events.items.slice();
  const values = given?.slice() ?? new Float32Array(items.length).fill(Number.NaN);
  // An event with no time counts as the earliest.
  const times = keepsTimes ? events.times?.map((time) => time || 0) : undefined;
  const pairs = new PairMerger(itemCount, merging);
  for (let user = 1; user < offsets.length; user++) {
    const first = offsets[user - 1];
    const start = events.offsets[user - 1];
    const stop = events.offsets[user];
    if (isAscending(items, start, stop)) {
      if (first < start) for (const column of [items, values, times]) column?.copyWithin(first, start, stop);
      offsets[user] = first + stop - start;
      continue;
    }
    let end = first;
    for (let row = start; row < stop; row++) {
      const item = items[row];
      if (pairs.add(user, item, values[row], events.times?.[row] || 0)) items[end++] = item;
    }
    if (!isAscending(items, first, end)) items.subarray(first, end).sort();
    for (let row = first; row < end; row++) {
      values[row] = pairs.merged(items[row]);
      if (times) times[row] = pairs.times[items[row]];
    }
    offsets[user] = end;
  }
  const count = offsets[offsets.length - 1];
  const trimmed = <Column extends Uint32Array | Float32Array | Float64Array>(column: Column): Column =>
    count === column.length ? column : (column.slice(0, count) as Column);
  const rows = { offsets, items: trimmed(items), values: trimmed(values), times: times && trimmed(times) };
  return { rows, conflicts: pairs.conflicts };
}

/** An event with a type counts its type's weight for each unit of its quantity. */
export function valuesOf(
  { items, ratings, quantities, tags, types, shares }: PairSource,
  feedback: Feedback,
): Float32Array | undefined {
  if (feedback !== "counts") return feedback === "interactions" ? undefined : ratings;
  if (!tags || types.length === 1) return quantities ?? new Float32Array(items.length).fill(1);
  const values = new Float32Array(tags.length);
  for (let row = 0; row < tags.length; row++)
    values[row] = types[typeOfTag(tags[row])].weight * (quantities?.[row] || 1) * (shares?.[row] ?? 1);
  return values;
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

/** The pairs that have no value, where others have. */
export function countUnrated({ feedback, values }: Ratings): number {
  if (feedback === "interactions") return 0;
  let unrated = 0;
  for (let row = 0; row < values.length; row++) if (Number.isNaN(values[row])) unrated++;
  return unrated;
}
