import { createHash } from "node:crypto";
import { type Feedback, hasRatings as isOfRatings } from "../../src/model/objective.ts";
import type { Ratings } from "./tables.ts";

/** Some of the rows of `Ratings`. Users and items keep their numbers, so some may have no rows here. */
export interface RatingMatrix extends Pick<Ratings, "offsets" | "items" | "values" | "times" | "purchase"> {
  itemCount: number;
  feedback: Feedback;
}

export function ratingMatrixOf({ offsets, items, values, times, itemIds, feedback, purchase }: Ratings): RatingMatrix {
  return { offsets, items, values, times, itemCount: itemIds.length, feedback, purchase };
}

export function userCount(rows: RatingMatrix): number {
  return rows.offsets.length - 1;
}

/** The rows whose label is, or is not, the given one. */
export function selectRows(
  rows: RatingMatrix,
  labels: Uint8Array,
  label: number,
  keep: "with" | "without",
): RatingMatrix {
  const wanted = keep === "with";
  let count = 0;
  for (let row = 0; row < labels.length; row++) if ((labels[row] === label) === wanted) count++;
  const offsets = new Uint32Array(rows.offsets.length);
  const items = new Uint32Array(count);
  const values = new Float32Array(count);
  const times = rows.times && new Float64Array(count);
  for (let user = 0, kept = 0; user < userCount(rows); user++) {
    for (let row = rows.offsets[user], end = rows.offsets[user + 1]; row < end; row++) {
      if ((labels[row] === label) !== wanted) continue;
      items[kept] = rows.items[row];
      if (times && rows.times) times[kept] = rows.times[row];
      values[kept++] = rows.values[row];
    }
    offsets[user + 1] = kept;
  }
  return { ...rows, offsets, items, values, times };
}

/** The rows of the given users alone, who are numbered anew in the given order. */
export function rowsOfUsers(rows: RatingMatrix, users: ArrayLike<number>): RatingMatrix {
  const offsets = new Uint32Array(users.length + 1);
  for (let index = 0; index < users.length; index++) {
    offsets[index + 1] = offsets[index] + rows.offsets[users[index] + 1] - rows.offsets[users[index]];
  }
  const items = new Uint32Array(offsets[users.length]);
  const values = new Float32Array(items.length);
  for (let index = 0; index < users.length; index++) {
    const [start, end] = [rows.offsets[users[index]], rows.offsets[users[index] + 1]];
    items.set(rows.items.subarray(start, end), offsets[index]);
    values.set(rows.values.subarray(start, end), offsets[index]);
  }
  return { ...rows, offsets, items, values, times: undefined };
}

export function itemCounts({ items, itemCount }: RatingMatrix): Uint32Array {
  const counts = new Uint32Array(itemCount);
  for (let row = 0; row < items.length; row++) counts[items[row]]++;
  return counts;
}

/** Of the rows that have a value. */
export interface ValueSummary {
  count: number;
  mean: number;
  deviation: number;
  min: number;
  max: number;
  /** Whether some value lies between the lowest and the highest: a scale of three levels or more. */
  graded: boolean;
}

const summaries = new WeakMap<Float32Array, ValueSummary>();

export function summarise({ values }: RatingMatrix): ValueSummary {
  const summary = summaries.get(values) ?? summariseValues(values);
  summaries.set(values, summary);
  return summary;
}

function summariseValues(values: Float32Array): ValueSummary {
  let [count, sum, min, max] = [0, 0, Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (Number.isNaN(value)) continue;
    count++;
    sum += value;
    if (value < min) min = value;
    if (value > max) max = value;
  }
  if (count === 0) return { count, mean: 0, deviation: 0, min: 0, max: 0, graded: false };
  const mean = Math.min(Math.max(sum / count, min), max);
  let squares = 0;
  for (let row = 0; row < values.length; row++) if (!Number.isNaN(values[row])) squares += (values[row] - mean) ** 2;
  const graded = values.some((value) => value > min && value < max);
  return { count, mean, deviation: Math.sqrt(squares / count), min, max, graded };
}

/** Whether there are stars, or yes and no, to predict. */
export function hasRatings(rows: RatingMatrix): boolean {
  return isOfRatings(rows.feedback) && summarise(rows).count > 0;
}

/** The lowest and the highest rating, where there are ratings. */
export function scaleOf(rows: RatingMatrix): { min: number; max: number } | undefined {
  if (!hasRatings(rows)) return undefined;
  const { min, max } = summarise(rows);
  return { min, max };
}

const fingerprints = new WeakMap<RatingMatrix, string>();

export function fingerprintRows(rows: RatingMatrix): string {
  const known = fingerprints.get(rows);
  if (known) return known;
  const hash = createHash("sha256").update(`${rows.feedback} ${rows.itemCount} ${rows.items.length}`);
  for (const column of [rows.offsets, rows.items, rows.values]) hash.update(column);
  const fingerprint = hash.digest("hex");
  fingerprints.set(rows, fingerprint);
  return fingerprint;
}

/** The numbers of all the users, or of an even sample of them that has about `mostRows` rows. */
export function evenUserSample(rows: RatingMatrix, mostRows = Number.POSITIVE_INFINITY): Uint32Array {
  const stride = Math.max(Math.ceil(rows.items.length / mostRows), 1);
  return new Uint32Array(Math.ceil(userCount(rows) / stride)).map((_, index) => index * stride);
}
