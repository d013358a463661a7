import type { RatingMatrix } from "../../scripts/data/rating-matrix.ts";
import type { Ratings } from "../../scripts/data/tables.ts";
import type { Matrix } from "../../scripts/fit/parts.ts";
import type { Feedback } from "../../src/model/objective.ts";

/** Users and items are numbered from 0, and a pair's last value counts. */
export function ratingsOf(
  triples: [user: number, item: number, value: number][],
  feedback: Feedback = "ratings",
): Ratings {
  const pairs = new Map(triples.map((triple) => [`${triple[0]} ${triple[1]}`, triple]));
  const sorted = [...pairs.values()].sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  const ids = (column: number) =>
    Array.from({ length: 1 + Math.max(...sorted.map((row) => row[column])) }, (_, id) => `${id}`);
  const offsets = new Uint32Array(ids(0).length + 1);
  for (const [user] of sorted) offsets[user + 1]++;
  for (let user = 1; user < offsets.length; user++) offsets[user] += offsets[user - 1];
  return {
    userIds: ids(0),
    itemIds: ids(1),
    offsets,
    items: Uint32Array.from(sorted, (row) => row[1]),
    values: Float32Array.from(sorted, (row) => row[2]),
    feedback,
  };
}

export function historyOf(
  { offsets, items, values }: Pick<RatingMatrix, "offsets" | "items" | "values">,
  user: number,
) {
  const range = [offsets[user], offsets[user + 1]];
  return { items: [...items.subarray(...range)], values: [...values.subarray(...range)] };
}

export const vectorsOf = (matrix: Matrix) =>
  Array.from({ length: matrix.rows }, (_, row) => Float64Array.from(matrix.read(row, 1)));
