// Writes the record of each user and item, and who rated what.

import { canonicalId } from "../../src/model/aliases.ts";
import { type EntryContents, entryParts } from "../../src/model/entries.ts";
import { type History, historyParts, type Rejection, ratersParts, TIMELINE_EVENTS } from "../../src/model/histories.ts";
import type { Buckets, Side } from "../../src/model/manifest.ts";
import { NEIGHBOUR_KINDS } from "../../src/model/neighbour-lists.ts";
import type { RecordParts } from "../../src/model/parts.ts";
import { allDetails } from "../data/attributes/private-columns.ts";
import type { Histories } from "../data/tables.ts";
import { neighboursOf } from "../fit/neighbours/table.ts";
import { meanOf, shrunkMeanOf } from "../fit/rating-stats.ts";
import { descendingOrder, pickWords } from "../shared/ordering.ts";
import type { PackContext } from "./context.ts";
import type { PackInputs } from "./inputs.ts";
import { type Placement, placeIds, writeBuckets } from "./placement.ts";

/** The records' size is an estimate. */
const RUN_MARGIN = 1.3;

export function writeUsers(packing: PackContext, inputs: PackInputs): Promise<Buckets> {
  return writeBuckets(packing, inputs.users, (user) => entryParts(entryOf(inputs, "users", user)));
}

export async function writeItems(packing: PackContext, inputs: PackInputs): Promise<Buckets> {
  const { writer, sizes } = packing;
  const { members } = inputs.items;
  const write = (buckets: number[][]): Promise<Buckets> =>
    writeBuckets(packing, { ...inputs.items, members: buckets }, (item) => itemRecord(inputs, item));
  if (!hasFewRecords(packing, inputs)) return write(members);
  const half = recordBytes(inputs) > sizes.recordBytes / 2 ? Math.ceil(members.length / 2) : members.length;
  return writer.inOneRun(RUN_MARGIN * recordBytes(inputs), async () => {
    const { first } = await write(members.slice(0, half));
    // Each file's part of a run is one read, and two halves in parallel arrive sooner than the whole.
    if (half < members.length) await writer.endFile();
    await write(members.slice(half));
    return { first, count: members.length };
  });
}

export const recordBytes = ({ items }: PackInputs): number => items.meanBucketBytes * items.members.length;

/** Whether a Worker reads all the items' records for its first list. */
export function hasFewRecords({ sizes }: PackContext, inputs: PackInputs): boolean {
  return recordBytes(inputs) <= sizes.recordBytes;
}

export function itemRecord(inputs: PackInputs, item: number): RecordParts {
  const { contents, items, catalogue, content, predicted, positions, stats } = inputs;
  const entry = entryOf(inputs, "items", item);
  if (stats.areRatings && items.counts[item] > 0) entry.header.shrunkMean = shrunkMeanOf(stats, item);
  if (contents.buyers && item < items.trained) entry.header.buyers = contents.buyers.get(items.ids[item]) ?? 0;
  if (item < items.trained) entry.variances = contents.rating?.itemVariances?.read(item, 1);
  else entry.taste = predicted[item - items.trained];
  if (!inputs.isListed(item)) entry.header.hidden = true;
  entry.header.title = catalogue[item]?.title;
  entry.header.categories = catalogue[item]?.categories;
  entry.header.position = positions[item];
  entry.details = catalogue[item] && allDetails(catalogue[item]);
  entry.content = content?.vectorOf(item);
  entry.header.lone = contents.signals?.lone?.[positions[item]] || undefined;
  const counted = contents.signals?.counted;
  if (counted)
    entry.neighbours = NEIGHBOUR_KINDS.map((kind) => neighboursOf(counted.neighbours[kind], positions[item]));
  return entryParts(entry);
}

function entryOf(inputs: PackInputs, side: Side, index: number): EntryContents {
  const { contents, factors, stats } = inputs;
  const { ids, counts, trained } = inputs[side];
  const count = contents.histories && counts[index];
  const entry: EntryContents = {
    header: { id: ids[index], index, count, mean: stats.areRatings ? meanOf(stats[side], index) : undefined },
  };
  for (const [name, set] of index < trained ? factors : []) {
    entry[name] = set[side].read(index, 1);
    if (set.biases) entry.header.biases = { ...entry.header.biases, [name]: set.biases[side][index] };
  }
  return entry;
}

/** Gives each user's history as it is stored. It lasts until the next is asked for. */
function historyReader({ offsets, items, values }: Histories, inputs: PackInputs): (user: number) => History {
  const counted = inputs.contents.signals?.counted;
  const rowOfItem = new Uint32Array(counted ? inputs.items.ids.length : 0);
  const longest = inputs.users.counts.reduce((most, count) => Math.max(most, count), 0);
  const [keys, positions, best] = [new Uint32Array(longest), new Uint32Array(longest), new Float32Array(longest)];
  const [keyOfItem, positionOfItem] = [inputs.items.keys, inputs.positions];
  return (user) => {
    const first = offsets[user];
    const order = descendingOrder(values.subarray(first, offsets[user + 1]));
    const { length } = order;
    for (let row = 0; row < length; row++) {
      const item = items[first + order[row]];
      keys[row] = keyOfItem[item];
      positions[row] = positionOfItem[item];
      best[row] = values[first + order[row]];
      if (counted) rowOfItem[item] = row;
    }
    const history = {
      values: best.subarray(0, length),
      keys: keys.subarray(0, length),
      positions: positions.subarray(0, length),
    };
    const timelines = counted?.activity.timelines;
    if (!timelines?.times) return history;
    const end = timelines.offsets[user + 1];
    const start = Math.max(timelines.offsets[user], end - TIMELINE_EVENTS);
    const timeline = {
      rows: pickWords(rowOfItem, timelines.items.subarray(start, end)),
      times: timelines.times.subarray(start, end),
      weights: timelines.weights?.subarray(start, end),
      browsed: timelines.browsed?.subarray(start, end),
    };
    return { ...history, timeline };
  };
}

/** A query reads one of these records at most, so fewer and larger buckets keep the manifest small. */
function placeLists(ids: string[], listBytes: number, { sizes }: PackContext): Placement {
  const bytes = ids.reduce((sum, id) => sum + id.length + 32, listBytes);
  return placeIds(ids, bytes / 4, sizes);
}

export function writeHistories(packing: PackContext, inputs: PackInputs, histories: Histories): Promise<Buckets> {
  const { ids: trained } = inputs.users;
  // Someone whose only events were dislikes or returns is no user of the model, and has a record for those alone.
  const { rejected = new Map<string, Rejection[]>() } = inputs.contents;
  const isTrained = new Set(rejected.size > 0 ? trained : []);
  const others = [...rejected.keys()].filter((id) => !isTrained.has(id)).sort();
  const ids = trained.concat(others.map((id) => canonicalId("users", id)));
  const timelines = inputs.contents.signals?.counted.activity.timelines;
  const bytes = 12 * (histories.items.length + (timelines?.times?.length ?? 0));
  const historyOf = historyReader(histories, inputs);
  return writeBuckets(packing, placeLists(ids, bytes, packing), (user) => {
    const own = rejected.get(trained[user] ?? others[user - trained.length]);
    if (user < trained.length) return historyParts(ids[user], { ...historyOf(user), rejected: own });
    return historyParts(ids[user], { keys: new Uint32Array(0), values: new Float32Array(0), rejected: own });
  });
}

export function writeRaters(
  packing: PackContext,
  { users, items }: PackInputs,
  { offsets, items: rated }: Histories,
): Promise<Buckets> {
  const ends = new Uint32Array(items.trained);
  for (let item = 1; item < ends.length; item++) ends[item] = ends[item - 1] + items.counts[item - 1];
  const raters = new Uint32Array(rated.length);
  // Users go in the order of their keys, so that each list comes out sorted.
  for (const user of users.members.flat()) {
    const key = users.keys[user];
    for (let row = offsets[user], end = offsets[user + 1]; row < end; row++) raters[ends[rated[row]]++] = key;
  }
  const ids = items.ids.slice(0, items.trained);
  return writeBuckets(packing, placeLists(ids, raters.byteLength, packing), (item) =>
    ratersParts(ids[item], raters.subarray(ends[item] - items.counts[item], ends[item])),
  );
}
