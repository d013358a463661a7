// Writes the record of each user and item, and who rated what.

import { type EntryContents, encodeEntry } from "../../src/model/entries.ts";
import { encodeHistory, encodeRaters, type History, TIMELINE_EVENTS } from "../../src/model/histories.ts";
import type { Buckets, Side } from "../../src/model/manifest.ts";
import { NEIGHBOUR_KINDS } from "../../src/model/neighbour-lists.ts";
import { allDetails } from "../data/attributes/private-columns.ts";
import type { Histories } from "../data/tables.ts";
import { neighboursOf } from "../fit/neighbours/table.ts";
import { meanOf, shrunkMeanOf } from "../fit/rating-stats.ts";
import { descendingOrder, pickFloats, pickWords } from "../shared/ordering.ts";
import type { PackContext } from "./context.ts";
import type { PackInputs } from "./inputs.ts";
import { type Placement, placeIds, writeBuckets } from "./placement.ts";

export function writeUsers(packing: PackContext, inputs: PackInputs): Promise<Buckets> {
  return writeBuckets(packing, inputs.users, (user) => encodeEntry(entryOf(inputs, "users", user)));
}

export function writeItems(packing: PackContext, inputs: PackInputs): Promise<Buckets> {
  const { contents, items, catalogue, content, predicted, positions, stats } = inputs;
  return writeBuckets(packing, items, (item) => {
    const entry = entryOf(inputs, "items", item);
    if (stats.areRatings && items.counts[item] > 0) entry.header.shrunkMean = shrunkMeanOf(stats, item);
    if (item < items.trained) entry.variances = contents.rating?.itemVariances?.read(item, 1);
    else entry.taste = predicted[item - items.trained];
    if (!inputs.isListed(item)) entry.header.hidden = true;
    entry.header.title = catalogue[item]?.title;
    entry.header.categories = catalogue[item]?.categories;
    entry.header.position = positions[item];
    entry.details = catalogue[item] && allDetails(catalogue[item]);
    entry.content = content?.vectorOf(item);
    const counted = contents.signals?.counted;
    if (counted)
      entry.neighbours = NEIGHBOUR_KINDS.map((kind) => neighboursOf(counted.neighbours[kind], positions[item]));
    return encodeEntry(entry);
  });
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

/** Gives each user's history as it is stored. */
function historyReader({ offsets, items, values }: Histories, inputs: PackInputs): (user: number) => History {
  const counted = inputs.contents.signals?.counted;
  const rowOfItem = new Uint32Array(counted ? inputs.items.ids.length : 0);
  return (user) => {
    const own = values.subarray(offsets[user], offsets[user + 1]);
    const order = descendingOrder(own);
    const ordered = pickWords(items.subarray(offsets[user]), order);
    const [keys, positions] = [inputs.items.keys, inputs.positions].map((byItem) => pickWords(byItem, ordered));
    const history = { values: pickFloats(own, order), keys, positions };
    const timelines = counted?.activity.timelines;
    if (!timelines?.times) return history;
    for (let row = 0; row < ordered.length; row++) rowOfItem[ordered[row]] = row;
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
  const { ids } = inputs.users;
  const timelines = inputs.contents.signals?.counted.activity.timelines;
  const bytes = 12 * (histories.items.length + (timelines?.times?.length ?? 0));
  const historyOf = historyReader(histories, inputs);
  return writeBuckets(packing, placeLists(ids, bytes, packing), (user) => encodeHistory(ids[user], historyOf(user)));
}

export function writeRaters(
  packing: PackContext,
  { users, items }: PackInputs,
  histories: Histories,
): Promise<Buckets> {
  const ends = new Uint32Array(items.trained);
  for (let item = 1; item < ends.length; item++) ends[item] = ends[item - 1] + items.counts[item - 1];
  const raters = new Uint32Array(histories.items.length);
  // Users go in the order of their keys, so that each list comes out sorted.
  for (const user of users.members.flat()) {
    for (let row = histories.offsets[user]; row < histories.offsets[user + 1]; row++) {
      raters[ends[histories.items[row]]++] = users.keys[user];
    }
  }
  const ids = items.ids.slice(0, items.trained);
  return writeBuckets(packing, placeLists(ids, raters.byteLength, packing), (item) =>
    encodeRaters(ids[item], raters.subarray(ends[item] - items.counts[item], ends[item])),
  );
}
