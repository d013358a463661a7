// Generated times and categories for generated ratings, so that every signal has something to count.
import { type Activity, activityOfPairs, sortInTime } from "../../scripts/data/events/timelines.ts";
import { ratingMatrixOf } from "../../scripts/data/rating-matrix.ts";
import type { Catalogue, Ratings } from "../../scripts/data/tables.ts";
import { seededRandom } from "../../scripts/shared/random.ts";

const YEAR = 365 * 86_400;
const START = Date.UTC(2025, 0) / 1000;

/** Each rating is a visit of its own, at a random time of one year. */
export function timedActivity(ratings: Ratings): Activity {
  const activity = activityOfPairs(ratingMatrixOf(ratings));
  const random = seededRandom(1);
  const times = new Float64Array(ratings.items.length).map(() => START + Math.floor(YEAR * random()));
  return { ...activity, timelines: sortInTime({ ...activity.timelines, times }), clock: "dates" };
}

/** Each item is on one of 500 shelves. */
export function shelvedCatalogue({ itemIds }: Ratings): Catalogue {
  return new Map(itemIds.map((id, item) => [id, { categories: [`Shelf ${item % 500}`], details: [] }]));
}
