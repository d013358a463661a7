// What the fitters of the counted signals work from.
import { likingOf, type ValueScale } from "../../src/events/preference.ts";
import { COLUMN_ROWS } from "../../src/model/item-columns.ts";
import { defaultMinRatings } from "../../src/model/min-ratings.ts";
import { MOST_POSITIONS } from "../../src/model/neighbour-lists.ts";
import type { Activity } from "../data/events/timelines.ts";
import { userCount } from "../data/rating-matrix.ts";
import { countAtLeast, descendingOrder, inverseOf, pickWords } from "../shared/ordering.ts";
import { type RatingStats, ratingStatsOf, valueScaleOfStats } from "./rating-stats.ts";

/** Neighbours are counted on an even sample of the users past this many events, which bounds the memory that it takes. */
const MOST_EVENTS = 60_000_000;

export interface CountingInputs {
  activity: Activity;
  stats: RatingStats;
  scale: ValueScale;
  /** The item at each position, and the position of each item. */
  byPopularity: Uint32Array;
  positions: Uint32Array;
  /** By position. */
  counts: Uint32Array;
  /** The default of `minRatings` for the blend, and how many items pass it. */
  blendMinRatings: number;
  eligible: number;
  /** How many items pass the default of other lists. */
  wellRated: number;
}

/** `itemCount` includes the items that only the catalogue has. */
export function countingInputsOf(activity: Activity, itemCount: number): CountingInputs {
  if (itemCount > MOST_POSITIONS) {
    throw new Error(
      `Signals are counted for at most ${MOST_POSITIONS} items. Use --method ials for a model with no blend.`,
    );
  }
  const { pairs } = activity;
  const stats = ratingStatsOf({ users: userCount(pairs), histories: pairs, feedback: pairs.feedback }, itemCount);
  const byPopularity = descendingOrder(Float32Array.from(stats.items.counts));
  const positions = inverseOf(byPopularity);
  const counts = pickWords(stats.items.counts, byPopularity);
  const usual = Math.max(defaultMinRatings(counts), 1);
  // The blend has the count as a feature, so it admits as many rarely rated items as fit in the first page of columns.
  const blendMinRatings = Math.min((counts[COLUMN_ROWS] ?? 0) + 1, usual);
  const [eligible, wellRated] = [blendMinRatings, usual].map((least) => countAtLeast(counts, least));
  const scale = { ...valueScaleOfStats(stats, pairs.feedback), purchase: pairs.purchase };
  return { activity, stats, scale, byPopularity, positions, counts, blendMinRatings, eligible, wellRated };
}

/** Visits users with their liking for each of their items, by item. It is 0 for an item that they disliked. */
export function forEachUser(
  { activity: { pairs }, scale }: CountingInputs,
  visit: (user: number, likings: Float32Array) => void,
  stride = 1,
): void {
  const likings = new Float32Array(pairs.itemCount);
  // Most values are small whole numbers.
  const usual = Float32Array.from({ length: 256 }, (_, value) => likingOf(scale, value));
  for (let user = 0; user < userCount(pairs); user += stride) {
    for (let row = pairs.offsets[user]; row < pairs.offsets[user + 1]; row++) {
      const value = pairs.values[row];
      likings[pairs.items[row]] = (value & 255) === value ? usual[value & 255] : likingOf(scale, value);
    }
    visit(user, likings);
  }
}

/** Every `stride`th user is counted. `events` is their total. */
export function countedSample({ activity: { timelines } }: CountingInputs): { stride: number; events: number } {
  const { offsets } = timelines;
  const stride = Math.max(Math.ceil(timelines.items.length / MOST_EVENTS), 1);
  let events = 0;
  for (let user = 0; user < offsets.length - 1; user += stride) events += offsets[user + 1] - offsets[user];
  return { stride, events };
}
