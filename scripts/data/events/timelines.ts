// Each user's events in the order of time, visit by visit: what the counted signals and the replay are made from.
import { isBrowsing, typeKey } from "../../../src/events/event-types.ts";
import type { SignalLayout } from "../../../src/model/manifest.ts";
import { orderOfKeys, pickWords } from "../../shared/ordering.ts";
import { scramble } from "../../shared/random.ts";
import { columnsNamed } from "../event-names.ts";
import { type RatingMatrix, ratingMatrixOf } from "../rating-matrix.ts";
import type { Reading, ReadResult } from "../reading.ts";
import { type Events, NO_ORDER, orderOfTag, typeOfTag } from "./events.ts";
import { mergeEvents, type PairRules, valuesOf } from "./pairs.ts";

/** Grouped by user (CSR). Nothing here depends on the order of the file, unless that is said to be the order of time. */
export interface Timelines {
  offsets: Uint32Array;
  items: Uint32Array;
  /** What each event adds to its pair. */
  values?: Float32Array;
  /** The weight of each event's type, where there are several. */
  weights?: Float32Array;
  /** 1 for a view, a like or a cart, where there are any. */
  browsed?: Uint8Array;
  /** Ascending within a user, and equal within a visit. Missing where the events have no order. */
  times?: Float64Array;
  /** Tells apart one user's baskets or sessions. */
  orders?: Uint32Array;
}

/** Events, and the pairs that they add up to. Users and items keep their numbers, so some may have none. */
export interface Activity extends Pick<SignalLayout, "types" | "hasSessions"> {
  timelines: Timelines;
  pairs: RatingMatrix;
  merging: PairRules["merging"];
  /** What the times are: seconds since 1970, other numbers that all users share, or only each user's own order. */
  clock?: "dates" | "numbers" | "order";
}

/** Seconds that set apart events of equal time under `--ordered`. It is large enough for an f64 to add to a date. */
const TICK = 1e-5;

export interface PairedEvents extends Pick<ReadResult, "events" | "ratings"> {
  reading: Pick<Reading, "columns" | "merging">;
}

export function activityOf({ events, ratings, reading }: PairedEvents): Activity {
  const hasSessions = areSessions(reading);
  const pairs = ratingMatrixOf(ratings);
  const counting = events.types.filter(({ name, weight }) => name !== "" && weight > 0);
  const facts = { pairs, merging: reading.merging, types: weightsOfTypes(events), hasSessions };
  const hasTimes = varies(events.times);
  const orders = events.tags?.some((tag) => orderOfTag(tag) !== NO_ORDER) ? events.tags.map(orderOfTag) : undefined;
  if (!hasTimes && !events.isOrdered && !orders) return { ...activityOfPairs(pairs), ...facts };

  const { offsets, items, tags, shares } = events;
  const weights =
    (counting.length > 1 || counting.some(({ weight }) => weight !== 1)) && tags
      ? Float32Array.from(tags, (tag) => events.types[typeOfTag(tag)].weight)
      : undefined;
  const browsing = events.types.map(({ kind }) => Number(isBrowsing(kind)));
  const browsed = browsing.includes(1) && tags ? Uint8Array.from(tags, (tag) => browsing[typeOfTag(tag)]) : undefined;
  const timelines = { offsets, items, values: valuesOf(events, ratings.feedback), weights, browsed, orders };
  const counted = <Own extends Timelines>(own: Own): Own =>
    shares ? (keepEvents(own, (_, event) => shares[event] > 0) as Own) : own;
  if (!hasTimes && !events.isOrdered) return { ...facts, timelines: counted(timelines) };
  const times = momentsOf(events, hasTimes, hasSessions ? undefined : orders);
  const clock = hasTimes ? (events.isDated ? "dates" : "numbers") : "order";
  return { ...facts, timelines: sortInTime(counted({ ...timelines, times })), clock };
}

/** Each type's weight, under its name and under its kind, as a model stores them. */
export function weightsOfTypes({ types }: Pick<Events, "types">): Activity["types"] {
  return types.flatMap(({ name, kind, weight }): Activity["types"] =>
    kind === "other"
      ? [[typeKey(name), weight]]
      : [
          [kind, weight],
          [typeKey(name), weight],
        ],
  );
}

/** Each pair as one event, with no order. */
export function activityOfPairs(pairs: RatingMatrix): Activity {
  const { offsets, items, values } = pairs;
  return { timelines: { offsets, items, values }, pairs, merging: "latest", types: [], hasSessions: false };
}

/** A session's clicks follow each other, where an order's lines are one visit even if their times differ. */
function areSessions({ columns }: PairedEvents["reading"]): boolean {
  return columns?.session !== undefined || columnsNamed("session", [columns?.order?.name ?? ""]).length > 0;
}

function varies(times: Float64Array | undefined): boolean {
  const first = times?.find((time) => !Number.isNaN(time));
  return times?.some((time) => time !== first && !Number.isNaN(time)) ?? false;
}

/** An event with no time counts as the earliest. An order happens when its last line does, so nothing is seen early. */
function momentsOf(events: Events, hasTimes: boolean, orders?: Uint32Array): Float64Array {
  const { offsets, isOrdered } = events;
  const times = hasTimes
    ? (events.times as Float64Array).map((time) => (Number.isNaN(time) ? Number.NEGATIVE_INFINITY : time))
    : new Float64Array(events.items.length);
  const latest = new Map<number, number>();
  for (let user = 0; user < offsets.length - 1; user++) {
    const [start, end] = [offsets[user], offsets[user + 1]];
    for (let event = start + 1; isOrdered && event < end; event++) {
      if (!hasTimes) times[event] = event - start;
      else if (events.times?.[event] === events.times?.[event - 1]) times[event] = times[event - 1] + TICK;
    }
    if (!orders) continue;
    latest.clear();
    for (let event = start; event < end; event++) {
      if (!(times[event] <= (latest.get(orders[event]) as number))) latest.set(orders[event], times[event]);
    }
    for (let event = start; event < end; event++) {
      if (orders[event] !== NO_ORDER) times[event] = latest.get(orders[event]) as number;
    }
  }
  return times;
}

/** Many files list a visit's items by id, which means nothing, so a hash orders them. */
export function sortInTime(timelines: Timelines & { times: Float64Array }): Timelines {
  const { offsets, items, times } = timelines;
  const order = new Uint32Array(items.length);
  for (let user = 0; user < offsets.length - 1; user++) {
    const [start, end] = [offsets[user], offsets[user + 1]];
    let isAscending = true;
    for (let event = start; event < end; event++) {
      order[event] = event;
      if (event > start && times[event - 1] > times[event]) isAscending = false;
    }
    if (!isAscending) order.subarray(start, end).sort((a, b) => times[a] - times[b] || a - b);
    const salt = scramble(user);
    for (let first = start, last = start + 1; first < end; first = last++) {
      while (last < end && times[order[last]] === times[order[first]]) last++;
      if (last - first === 1) continue;
      const visit = order.subarray(first, last);
      const byHash = orderOfKeys(visit.length, (place) => scramble(items[visit[place]] ^ salt));
      visit.set(pickWords(visit, byHash));
    }
  }
  return pickEvents(timelines, offsets, order);
}

export function pickEvents(timelines: Timelines, offsets: Uint32Array, events: Uint32Array): Timelines {
  const pick = <Column extends Uint8Array | Uint32Array | Float32Array | Float64Array>(column: Column): Column => {
    const picked = column.slice(0, events.length) as Column;
    for (let place = 0; place < events.length; place++) picked[place] = column[events[place]];
    return picked;
  };
  const { items, values, weights, browsed, times, orders } = timelines;
  return {
    offsets,
    items: pick(items),
    values: values && pick(values),
    weights: weights && pick(weights),
    browsed: browsed && pick(browsed),
    times: times && pick(times),
    orders: orders && pick(orders),
  };
}

/** The events that `isKept` accepts. It is called for each in turn. */
export function keepEvents(timelines: Timelines, isKept: (user: number, event: number) => boolean): Timelines {
  const offsets = new Uint32Array(timelines.offsets.length);
  const kept = new Uint32Array(timelines.items.length);
  for (let user = 0, count = 0; user < offsets.length - 1; user++) {
    for (let event = timelines.offsets[user]; event < timelines.offsets[user + 1]; event++) {
      if (isKept(user, event)) kept[count++] = event;
    }
    offsets[user + 1] = count;
  }
  return pickEvents(timelines, offsets, kept.subarray(0, offsets[offsets.length - 1]));
}

/** Some of an activity's events, with the pairs that they add up to. */
export function withTimelines(activity: Activity, timelines: Timelines): Activity {
  const { itemCount, feedback, purchase } = activity.pairs;
  const { rows } = mergeEvents(timelines, timelines.values, itemCount, { merging: activity.merging });
  return { ...activity, timelines, pairs: { ...rows, itemCount, feedback, purchase } };
}

/** The events of some of the pairs, without their order: a random split has holes anywhere in a person's past. */
export function withinPairs(activity: Activity, pairs: RatingMatrix): Activity {
  const { orders, items } = activity.timelines;
  if (!orders) return { ...activity, ...activityOfPairs(pairs), types: activity.types };
  const owners = new Int32Array(pairs.itemCount).fill(-1);
  let current = -1;
  const timelines = keepEvents({ ...activity.timelines, times: undefined }, (user, event) => {
    if (user !== current)
      for (const item of pairs.items.subarray(pairs.offsets[user], pairs.offsets[user + 1])) owners[item] = user;
    current = user;
    return owners[items[event]] === user;
  });
  return { ...activity, timelines: forUsers(timelines, pairs), pairs, clock: undefined };
}

/** A test file may bring users of its own, who have no events. */
export function forUsers(timelines: Timelines, pairs: RatingMatrix): Timelines {
  const offsets = new Uint32Array(pairs.offsets.length).fill(timelines.items.length);
  offsets.set(timelines.offsets);
  return { ...timelines, offsets };
}
