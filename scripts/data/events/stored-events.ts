// The event store's events, in columns, with the meaning that a model gives them.
import { type EventType, type TypeWeights, typeKey, typeNamed } from "../../../src/events/event-types.ts";
import { LARGEST_VALUE, withImpliedType } from "../../../src/events/history-events.ts";
import { STORE_LIMITS } from "../../../src/events/store/limits.ts";
import type { StoredEvent } from "../../../src/events/store/protocol.ts";
import { parseTime } from "../../../src/events/times.ts";
import { type Events, MOST_TYPES, NO_ORDER, tagOf } from "./events.ts";
import { OrderCodes } from "./orders.ts";

/** Visitors can invent types, so room is left for one type of each kind. */
const ROOM_FOR_KINDS = 12;

/** One row for each event, in the order of the log. Ids and types are numbered after those of the file. */
export interface StoredColumns extends Pick<Events, "userIds" | "itemIds" | "types"> {
  users: number[];
  items: number[];
  ratings: number[];
  quantities: number[];
  times: number[];
  tags: number[];
  /** A visitor's rating is never taken for a count. */
  areVisitors: boolean[];
}

export interface StoreReading {
  /** The id that the file or the catalogue has for each. */
  userOf(id: string): string;
  itemOf(id: string): string;
  typeOf(name: string): EventType;
  /** They say what an event with no type is. */
  weights?: TypeWeights;
}

function numbering(first: string[]): { ids: string[]; codeOf(id: string): number } {
  const [ids, codes] = [[...first], new Map(first.map((id, code) => [id, code]))];
  function codeOf(id: string): number {
    if (!codes.has(id)) codes.set(id, ids.push(id) - 1);
    return codes.get(id) as number;
  }
  return { ids, codeOf };
}

/** A browser's fast clock must not move a model's "now" into the future. */
function secondsOf(time: string): number {
  const [given, now] = [parseTime(time), Date.now()];
  return (given > now && given - now <= STORE_LIMITS.skewMs ? now : given) / 1000;
}

export async function readStoredColumns(
  events: AsyncIterable<StoredEvent>,
  file: Events,
  { userOf, itemOf, typeOf, weights = [] }: StoreReading,
): Promise<StoredColumns> {
  const [users, items, orders] = [numbering(file.userIds), numbering(file.itemIds), new OrderCodes()];
  const types = [...file.types];
  const typeCodes = new Map(types.map(({ name }, code) => [typeKey(name), code]));
  function typeCodeOf(name: string): number {
    const known = typeCodes.get(typeKey(name));
    if (known !== undefined) return known;
    const { kind } = typeNamed(name);
    if (types.length >= MOST_TYPES - ROOM_FOR_KINDS && name !== kind) return typeCodeOf(kind);
    typeCodes.set(typeKey(name), types.length < MOST_TYPES ? types.push(typeOf(name)) - 1 : 0);
    return typeCodeOf(name);
  }
  const bounded = (value = Number.NaN): number => Math.max(-LARGEST_VALUE, Math.min(value, LARGEST_VALUE));
  const columns: StoredColumns = {
    userIds: users.ids,
    itemIds: items.ids,
    types,
    users: [],
    items: [],
    ratings: [],
    quantities: [],
    times: [],
    tags: [],
    areVisitors: [],
  };
  for await (const event of events) {
    const { user, item, type = "", time, rating, quantity, order, postedBy } = withImpliedType(event, weights);
    columns.areVisitors.push(postedBy === "visitor");
    columns.users.push(users.codeOf(userOf(user)));
    columns.items.push(items.codeOf(itemOf(item)));
    columns.ratings.push(bounded(rating));
    columns.quantities.push(bounded(quantity));
    columns.times.push(secondsOf(time));
    columns.tags.push(tagOf(typeCodeOf(type), order === undefined ? NO_ORDER : orders.codeOf(order)));
  }
  return columns;
}
