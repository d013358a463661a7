// One set of events from a file's and the store's. What both have counts once.
import type { Feedback } from "../../../src/model/objective.ts";
import { sortedNumbering } from "../ids.ts";
import {
  type Events,
  latestSameSale,
  latestTime,
  NO_ORDER,
  orderOfTag,
  SAME_SALE_SECONDS,
  selectEvents,
  typeAt,
  typeOfTag,
  type UndoneSale,
} from "./events.ts";
import { settled, settlementOf } from "./settle.ts";
import type { StoredColumns } from "./stored-events.ts";

/** A file and the store may round one moment differently. */
const SAME_SECONDS = 1;

type FullEvents = Events & Required<Pick<Events, "ratings" | "quantities" | "times" | "tags">>;

export interface MergeRules {
  feedback: Feedback;
  /** The range that stored ratings are held within. */
  scale?: { min: number; max: number };
}

export interface MergedEvents {
  events: Events;
  /** By row: whether the store has the event. */
  isStored: Uint8Array;
  /** Stored events that the file has too. */
  repeated: number;
}

/** The `file`'s events must not be settled yet, since a return in either may be of a sale in the other. */
export function mergeStored(file: Events, stored: StoredColumns, rules: MergeRules): MergedEvents {
  const { events, isStored } = groupTogether(file, stored, rules);
  const { userIds, offsets } = events;
  const isKept = new Uint8Array(events.items.length).fill(1);
  const undone = new Map<string, UndoneSale[]>();
  for (const line of file.undone ?? []) undone.get(line.user)?.push(line) ?? undone.set(line.user, [line]);
  let repeated = 0;
  for (const [user, id] of userIds.entries()) {
    const [start, end] = [offsets[user], offsets[user + 1]];
    const repeats = repeatsAmong(events, isStored, start, end);
    for (const [, stored] of repeats) isKept[stored] = 0;
    for (let row = start; undone.has(id) && row < end; row++) {
      if (isStored[row] && undone.get(id)?.some((line) => accountsFor(line, events, row))) isKept[row] = 0;
    }
    for (const [inFile] of repeats) isStored[inFile] = 1;
    repeated += repeats.length;
  }
  const distinct = selectEvents(events, isKept);
  const settlement = settlementOf(distinct, rules.feedback);
  const areStored = isStored.filter((_, row) => isKept[row]).filter((_, row) => settlement.isKept[row]);
  return { events: settled(distinct, settlement), isStored: areStored, repeated };
}

/** Each user has the file's events first. */
function groupTogether(
  file: Events,
  stored: StoredColumns,
  { feedback, scale }: MergeRules,
): { events: FullEvents; isStored: Uint8Array } {
  const [users, items] = [stored.userIds, stored.itemIds].map((ids) =>
    sortedNumbering({ ids }, new Uint8Array(ids.length).fill(1)),
  );
  const offsets = new Uint32Array(users.ids.length + 1);
  for (const user of file.userIds.keys())
    offsets[users.places[user] + 1] += file.offsets[user + 1] - file.offsets[user];
  for (const user of stored.users) offsets[users.places[user] + 1]++;
  for (const user of users.ids.keys()) offsets[user + 1] += offsets[user];
  const [length, ends] = [offsets[users.ids.length], offsets.slice()];
  const events: FullEvents = {
    userIds: users.ids,
    itemIds: items.ids,
    offsets,
    types: stored.types,
    isDated: true,
    isOrdered: file.isOrdered,
    undone: file.undone,
    items: new Uint32Array(length),
    tags: new Uint32Array(length),
    times: new Float64Array(length),
    ratings: new Float32Array(length),
    quantities: new Float32Array(length),
  };
  const isStored = new Uint8Array(length);
  const areCounts = feedback === "counts";

  // Times that are no dates go below 0, where they keep their order, come first, and add to no trend.
  const shift = file.isDated ? 0 : 1 + latestTime(file);
  for (const user of file.userIds.keys()) {
    for (let from = file.offsets[user], end = file.offsets[user + 1]; from < end; from++) {
      const row = ends[users.places[user]]++;
      events.items[row] = items.places[file.items[from]];
      events.tags[row] = file.tags?.[from] ?? 0;
      events.times[row] = file.times ? file.times[from] - shift : file.isOrdered ? from - end : Number.NaN;
      events.ratings[row] = file.ratings?.[from] ?? Number.NaN;
      events.quantities[row] = file.quantities?.[from] ?? (areCounts ? 1 : Number.NaN);
    }
  }
  const { min = Number.NEGATIVE_INFINITY, max = Number.POSITIVE_INFINITY } = scale ?? {};
  for (const [from, user] of stored.users.entries()) {
    const row = ends[users.places[user]]++;
    const [rating, quantity] = [stored.ratings[from], stored.quantities[from]];
    const isCounted = areCounts && !(quantity < 0) && stored.types[typeOfTag(stored.tags[from])].kind !== "return";
    isStored[row] = 1;
    events.items[row] = items.places[stored.items[from]];
    events.tags[row] = stored.tags[from];
    events.times[row] = stored.times[from];
    events.ratings[row] = Math.max(min, Math.min(rating, max));
    events.quantities[row] = isCounted
      ? ([stored.areVisitors[from] ? 1 : rating, quantity].find((count) => count >= 0) ?? 1)
      : quantity;
  }
  return { events, isStored };
}

/** Among one user's rows, the pairs of a file's row and a stored one that are one event. No row is in two pairs. */
function repeatsAmong(events: FullEvents, isStored: Uint8Array, start: number, end: number): [number, number][] {
  if (isStored[start] || !isStored[end - 1]) return [];
  const [ofItem, repeats] = [new Map<number, number[]>(), [] as [number, number][]];
  for (let row = start; row < end; row++) {
    const rivals = ofItem.get(events.items[row]) ?? [];
    if (!isStored[row]) {
      ofItem.set(events.items[row], rivals);
      rivals.push(row);
      continue;
    }
    const same = rivals.findLastIndex((rival) => areOneEvent(events, rival, row));
    if (same >= 0) repeats.push([rivals.splice(same, 1)[0], row]);
  }
  return repeats;
}

interface Moment {
  order: number;
  time: number;
}

const momentAt = ({ tags, times }: FullEvents, row: number): Moment => ({
  order: orderOfTag(tags[row]),
  time: times[row],
});

/** What a row does to a sale, if anything. */
function tradeAt(events: FullEvents, row: number): "sale" | "return" | undefined {
  const { name, kind } = typeAt(events, row);
  const isSale = kind === "purchase" || (name === "" && momentAt(events, row).order !== NO_ORDER);
  if (kind === "return" || (events.quantities[row] < 0 && (isSale || kind === "other"))) return "return";
  return isSale ? "sale" : undefined;
}

function areOneEvent(events: FullEvents, inFile: number, stored: number): boolean {
  const [theirs, ours] = [inFile, stored].map((row) => typeAt(events, row));
  const [theirTrade, ourTrade] = [inFile, stored].map((row) => tradeAt(events, row));
  const isUnknown = theirs.name === "" && theirs.kind === "other" && theirTrade !== "return";
  if (ourTrade) {
    const isAlike = theirTrade === ourTrade || (isUnknown && ourTrade === "sale");
    return isAlike && isOneTrade(momentAt(events, inFile), momentAt(events, stored));
  }
  const isAlike = isUnknown ? ours.weight > 0 : theirs.kind === ours.kind;
  return isAlike && Math.abs(events.times[inFile] - events.times[stored]) <= SAME_SECONDS;
}

function isOneTrade(inFile: Moment, stored: Moment): boolean {
  const apart = Math.abs(inFile.time - stored.time);
  // An export and a webhook may name one order differently, so events of one moment match even if their orders differ.
  if (inFile.order !== NO_ORDER && stored.order !== NO_ORDER)
    return inFile.order === stored.order || apart <= SAME_SECONDS;
  return stored.time >= inFile.time - SAME_SALE_SECONDS && stored.time <= latestSameSale(inFile.time);
}

/** Whether a stored event is the sale that a line of the file has undone, or its return. */
function accountsFor(line: UndoneSale, events: FullEvents, stored: number): boolean {
  const [trade, moment] = [tradeAt(events, stored), momentAt(events, stored)];
  if (!trade || line.item !== events.itemIds[events.items[stored]]) return false;
  return trade === "sale" ? isOneTrade(line, moment) : moment.order === line.order || moment.order === NO_ORDER;
}
