// Counts and means of the histories.

import type { ValueScale } from "../../src/events/preference.ts";
import { type Feedback, hasRatings } from "../../src/model/objective.ts";
import { roundToFloat32Digits } from "../../src/model/rounding.ts";
import type { Histories } from "../data/tables.ts";

/** The least number of average ratings that a shrunk mean starts from. */
const LEAST_PRIOR_RATINGS = 5;

/** By index, for users or for items. */
export interface SideStats {
  /** Rows of history, unrated ones too. */
  counts: Uint32Array;
  /** Rows with a rating, and the sum of those. */
  rated: Uint32Array;
  sums: Float64Array;
}

export interface RatingStats {
  users: SideStats;
  items: SideStats;
  /** The mean of all values. Missing where there is none. */
  mean?: number;
  /** Whether the values are ratings, so that their means are worth showing. */
  areRatings: boolean;
  /** The lowest rating, if it means dislike: on a scale of three levels or more, or as "no". */
  dislike?: number;
  /** How many average ratings a shrunk mean starts from: as many as the average rated item has. */
  priorRatings: number;
}

function emptyStats(length: number): SideStats {
  return { counts: new Uint32Array(length), rated: new Uint32Array(length), sums: new Float64Array(length) };
}

/** `itemCount` includes the items that are only in the catalogue. */
export function ratingStatsOf(
  { users: userTotal, histories, feedback }: { users: number; histories?: Histories; feedback: Feedback },
  itemCount: number,
): RatingStats {
  const [users, items] = [emptyStats(userTotal), emptyStats(itemCount)];
  const levels = new Set<number>();
  let lowest = Number.POSITIVE_INFINITY;
  for (let user = 0; histories && user < userTotal; user++) {
    users.counts[user] = histories.offsets[user + 1] - histories.offsets[user];
    for (let row = histories.offsets[user]; row < histories.offsets[user + 1]; row++) {
      const item = histories.items[row];
      const value = histories.values[row];
      items.counts[item]++;
      if (Number.isNaN(value)) continue;
      items.rated[item]++;
      items.sums[item] += value;
      users.rated[user]++;
      users.sums[user] += value;
      if (value < lowest) lowest = value;
      if (levels.size < 3) levels.add(value);
    }
  }
  const rated = users.rated.reduce((sum, count) => sum + count, 0);
  const ratedItems = items.rated.reduce((sum, count) => sum + Math.sign(count), 0);
  const graded = feedback === "ratings" && levels.size >= 3;
  return {
    users,
    items,
    mean: rated > 0 ? users.sums.reduce((sum, value) => sum + value, 0) / rated : undefined,
    areRatings: rated > 0 && hasRatings(feedback),
    dislike: feedback === "binary" ? 0 : graded ? lowest : undefined,
    priorRatings: Math.max(rated / Math.max(ratedItems, 1), LEAST_PRIOR_RATINGS),
  };
}

/** The scale that a packed model of these histories would have. */
export function valueScaleOfStats({ areRatings, mean, dislike }: RatingStats, feedback: Feedback): ValueScale {
  return { feedback, dislike, meanRating: areRatings ? roundToFloat32Digits(mean as number) : undefined };
}

export function meanOf({ rated, sums }: SideStats, index: number): number | undefined {
  return rated[index] > 0 ? roundToFloat32Digits(sums[index] / rated[index]) : undefined;
}

export function shrunkMeanOf({ items, mean = 0, priorRatings }: RatingStats, item: number): number {
  return roundToFloat32Digits((items.sums[item] + priorRatings * mean) / (items.rated[item] + priorRatings));
}
