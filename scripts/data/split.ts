import type { Side } from "../../src/model/manifest.ts";
import { seededRandom } from "../shared/random.ts";
import { speller } from "./ids.ts";
import { type RatingMatrix, ratingMatrixOf, rowsOfUsers, selectRows, userCount } from "./rating-matrix.ts";
import type { Ratings } from "./tables.ts";

/** Which rows to score on. With no seed of its own, a split uses the settings'. */
export type Holdout =
  | { by: "file"; path: string }
  | { by: "random" | "time"; share: number; seed?: number }
  | { by: "last"; seed?: number }
  | { by: "folds"; folds: number; seed?: number };

export interface Split {
  train: RatingMatrix;
  test: RatingMatrix;
  /** The test rows, in words. */
  heldOut: string;
}

/** A holdout that divides the rows that are at hand. */
export type RowHoldout = Exclude<Holdout, { by: "file" }>;

export function foldCount(holdout: RowHoldout): number {
  return holdout.by === "folds" ? holdout.folds : 1;
}

const SAMPLE_STREAM = 3;

/** `stream` tells apart draws that share a seed, such as a validation split inside a test split. */
function streamOf(seed: number, stream: number): () => number {
  return seededRandom(seed + stream * 0x3c6ef372);
}

export function splitRows(
  rows: RatingMatrix,
  holdout: Exclude<RowHoldout, { by: "last" }>,
  seed: number,
  fold = 0,
  stream = 0,
): Split {
  const used = holdout.seed ?? seed;
  const random = streamOf(used, stream);
  const count = rows.items.length;
  const divide = (labels: Uint8Array, heldOut: string): Split => ({
    train: selectRows(rows, labels, fold, "without"),
    test: selectRows(rows, labels, fold, "with"),
    heldOut,
  });
  if (holdout.by === "folds") {
    return divide(assignFolds(count, holdout.folds, random), `each of ${holdout.folds} random folds (seed ${used})`);
  }
  const percent = `${Number((holdout.share * 100).toPrecision(6))}%`;
  if (holdout.by === "time") return divide(markLatest(rows, holdout.share), `the latest ${percent} of the rows`);
  return divide(markRandom(count, holdout.share, random), `a random ${percent} of the rows (seed ${used})`);
}

/** Exactly that share gets the label 0 (Knuth's selection sampling). */
export function markRandom(count: number, share: number, random: () => number): Uint8Array {
  const labels = new Uint8Array(count).fill(1);
  for (let row = 0, wanted = Math.round(count * share); wanted > 0; row++) {
    if (random() * (count - row) >= wanted) continue;
    labels[row] = 0;
    wanted--;
  }
  return labels;
}

/** The rows of a random sample of `users`, about `most` rows in all. Smaller data is returned whole. */
export function sampleUsers(
  rows: RatingMatrix,
  most: number,
  seed: number,
): { rows: RatingMatrix; users?: Uint32Array } {
  const count = rows.items.length;
  if (count <= most) return { rows };
  // Below a fifth, the items of sparse data would keep too few rows to stand for the whole.
  const share = Math.max(most / count, Math.min((50 * rows.itemCount) / count, 0.2));
  const labels = markRandom(userCount(rows), share, streamOf(seed, SAMPLE_STREAM));
  const users = new Uint32Array(labels.length).map((_, user) => user).filter((user) => labels[user] === 0);
  return { rows: rowsOfUsers(rows, users), users };
}

function assignFolds(count: number, folds: number, random: () => number): Uint8Array {
  const labels = new Uint8Array(count);
  for (let row = 0; row < count; row++) {
    const other = Math.floor(random() * (row + 1));
    labels[row] = labels[other];
    labels[other] = row % folds;
  }
  return labels;
}

/** Rows of one moment stay on one side, and rows with no time are trained on. */
function markLatest({ times }: RatingMatrix, share: number): Uint8Array {
  const known = times?.filter((time) => !Number.isNaN(time)).sort();
  if (!times || !known?.length) {
    throw new Error("--split-by time needs a column of times, and none was found. Name it with --time-column.");
  }
  const first = known.find((time, index) => index >= Math.floor(known.length * (1 - share)) && time > known[0]);
  if (first === undefined) throw new Error("Every row has the same time, so there are no later rows to test on.");
  return new Uint8Array(times.length).map((_, row) => (times[row] >= first ? 0 : 1));
}

/** Numbers a test file's ids as the training file does. Ids that are new come after the training file's. */
export function alignSplit(training: Ratings, testing: Ratings, heldOut: string): Split {
  const [users, userTotal] = renumber("users", testing.userIds, training.userIds);
  const [items, itemCount] = renumber("items", testing.itemIds, training.itemIds);
  const offsets = new Uint32Array(userTotal + 1);
  users.forEach((user, index) => {
    offsets[user + 1] = testing.offsets[index + 1] - testing.offsets[index];
  });
  for (let user = 0; user < userTotal; user++) offsets[user + 1] += offsets[user];
  const test = { offsets, items: testing.items.slice(), values: testing.values.slice() };
  users.forEach((user, index) => {
    const start = testing.offsets[index];
    const order = Array.from({ length: testing.offsets[index + 1] - start }, (_, row) => start + row);
    order.sort((a, b) => items[testing.items[a]] - items[testing.items[b]]);
    order.forEach((row, place) => {
      test.items[offsets[user] + place] = items[testing.items[row]];
      test.values[offsets[user] + place] = testing.values[row];
    });
  });
  const trainOffsets = new Uint32Array(userTotal + 1).fill(training.items.length);
  trainOffsets.set(training.offsets);
  const train = { ...ratingMatrixOf(training), offsets: trainOffsets, itemCount };
  return { train, test: { ...test, itemCount, feedback: training.feedback }, heldOut };
}

function renumber(side: Side, ids: string[], known: string[]): [numbers: number[], total: number] {
  const numberOf = new Map(known.map((id, index) => [id, index]));
  let total = known.length;
  const spell = speller(side, known);
  const numbers = ids.map((id) => numberOf.get(spell(id)) ?? total++);
  return [numbers, total];
}

/** How many test rows are of a pair that is among the training rows too. */
export function countOverlap({ train, test }: Split): number {
  let count = 0;
  for (let user = 0; user < train.offsets.length - 1; user++) {
    let seen = train.offsets[user];
    for (let row = test.offsets[user]; row < test.offsets[user + 1]; row++) {
      while (seen < train.offsets[user + 1] && train.items[seen] < test.items[row]) seen++;
      if (seen < train.offsets[user + 1] && train.items[seen] === test.items[row]) count++;
    }
  }
  return count;
}
