// What people did, event by event. The table of pairs is derived from it.

import type { EventType } from "../../../src/events/event-types.ts";
import type { Rejection } from "../../../src/model/histories.ts";

/**
 * Grouped by user, and within a user in the order of the file. Repeats are kept.
 * With every column present, an event takes 24 bytes.
 */
export interface Events {
  /** Every id has at least one event. They are sorted as those of `Ratings` are. */
  userIds: string[];
  itemIds: string[];
  /** User u's events run from `offsets[u]` up to `offsets[u + 1]`. */
  offsets: Uint32Array;
  items: Uint32Array;
  /** In these three, NaN stands where an event has none. */
  ratings?: Float32Array;
  /** How many were bought and not returned, or a count such as plays. */
  quantities?: Float32Array;
  /** Seconds since 1970 if `isDated`, and else only an order. */
  times?: Float64Array;
  /** Each event's type and order: see `tagOf`. */
  tags?: Uint32Array;
  /** By type. Type 0, whose name is empty, is that of events with none. In a file of orders, its kind is `purchase`. */
  types: EventType[];
  isDated: boolean;
  /** Whether the order of the file is that of time. */
  isOrdered: boolean;
  /** Only before the events are settled. */
  undone?: UndoneSale[];
  /** Only after, where some views add less than their weight: the share of each event that counts. */
  shares?: Float32Array;
  /** Only after: by user, the items that they disliked or returned. Neither need have an event left. */
  rejected?: Map<string, Rejection[]>;
}

/** A line of an order that says itself that it did not stand, in whole or in part. With no item, it is the whole order. */
export interface UndoneSale {
  user: string;
  item?: string;
  order: number;
  time: number;
  /** Whether all of it came back. A cancelled or unpaid order says nothing against its items. */
  isReturn: boolean;
}

/** How far apart two records of one sale may be. It may have been posted with no time, a little later. */
export const SAME_SALE_SECONDS = 300;

export const MOST_TYPES = 256;
export const ORDER_CODES = 2 ** 24;
export const NO_ORDER = 0;

/** `order` tells apart one user's orders or sessions. */
export const tagOf = (type: number, order: number): number => order * MOST_TYPES + type;
export const typeOfTag = (tag: number): number => tag & 0xff;
export const orderOfTag = (tag: number): number => tag >>> 8;

/** The events that `isKept` marks, without the users and items that then have none. It reuses the columns. */
export function selectEvents(events: Events, isKept: Uint8Array): Events {
  if (!isKept.includes(0)) return events;
  const kept = <Column extends Uint32Array | Float32Array | Float64Array>(column: Column): Column => {
    let length = 0;
    for (let row = 0; row < column.length; row++) if (isKept[row]) column[length++] = column[row];
    return column.subarray(0, length) as Column;
  };
  const userIds: string[] = [];
  const offsets = [0];
  for (let user = 0, count = 0; user < events.userIds.length; user++) {
    for (let row = events.offsets[user]; row < events.offsets[user + 1]; row++) count += isKept[row];
    if (count === offsets[userIds.length]) continue;
    userIds.push(events.userIds[user]);
    offsets.push(count);
  }
  const items = kept(events.items);
  const places = new Uint32Array(events.itemIds.length);
  for (let row = 0; row < items.length; row++) places[items[row]] = 1;
  const itemIds = events.itemIds.filter((_, item) => places[item] === 1);
  for (let item = 0, next = 0; item < places.length; item++) if (places[item] === 1) places[item] = next++;
  for (let row = 0; row < items.length; row++) items[row] = places[items[row]];
  return {
    ...events,
    userIds,
    itemIds,
    offsets: Uint32Array.from(offsets),
    items,
    ratings: events.ratings && kept(events.ratings),
    quantities: events.quantities && kept(events.quantities),
    times: events.times && kept(events.times),
    tags: events.tags && kept(events.tags),
    shares: events.shares && kept(events.shares),
  };
}

export const typeAt = ({ types, tags }: Pick<Events, "types" | "tags">, row: number): EventType =>
  types[tags ? typeOfTag(tags[row]) : 0];

/** Visits each pair of user and item that has a row which `isWanted`, with all its rows in the order of time. */
export function forEachPair(
  { offsets, items, times }: Events,
  isWanted: (row: number, user: number) => boolean,
  visit: (rows: number[], user: number) => void,
): void {
  const pairs = new Map<number, number[]>();
  for (let user = 0; user < offsets.length - 1; user++) {
    for (let row = offsets[user]; row < offsets[user + 1]; row++) if (isWanted(row, user)) pairs.set(items[row], []);
    if (pairs.size === 0) continue;
    for (let row = offsets[user]; row < offsets[user + 1]; row++) pairs.get(items[row])?.push(row);
    for (const rows of pairs.values())
      visit(times ? rows.sort((a, b) => (times[a] || 0) - (times[b] || 0)) : rows, user);
    pairs.clear();
  }
}

/** Of the rows that `counts` accepts, or 0 if none has a later time. */
export function latestTime({ times }: Events, counts: (row: number) => boolean = () => true): number {
  return times?.reduce((latest, time, row) => (counts(row) ? Math.max(latest, time || 0) : latest), 0) ?? 0;
}

/** The latest that another record of a file's sale may be dated: a few minutes on, or the end of a day with no time. */
export const latestSameSale = (seconds: number): number =>
  seconds + (seconds % 86_400 === 0 ? 86_399 : SAME_SALE_SECONDS);
