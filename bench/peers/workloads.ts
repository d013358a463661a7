// The data that every contender gets, as plain arrays on disk.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { type RatingMatrix, ratingMatrixOf } from "../../scripts/data/rating-matrix.ts";
import { splitRows } from "../../scripts/data/split.ts";
import type { Ratings } from "../../scripts/data/tables.ts";
import { DEFAULT_HOLDOUT } from "../../scripts/evaluate/protocol.ts";
import { publicRatings } from "../support/data.ts";
import { generateRatings, SHAPES, type Shape } from "../support/generate.ts";
import { saveRows } from "./arrays.ts";

export interface Workload {
  /** A file of the public data, or the shape of generated data. */
  source: string | Shape;
  /** α₀ and λ of `ials`. */
  unobservedWeight: number;
  lambda: number;
  /** Few where they are slow. */
  iterations: number;
}

export const WORKLOADS = {
  "ml-1m": { source: "ml-1m/ratings.csv", unobservedWeight: 0.3, lambda: 0.005, iterations: 10 },
  gowalla: { source: "gowalla/train.csv.gz", unobservedWeight: 0.02, lambda: 0.005, iterations: 10 },
  dense: { source: SHAPES.dense, unobservedWeight: 0.1, lambda: 0.001, iterations: 3 },
  sparse: { source: SHAPES.sparse, unobservedWeight: 0.1, lambda: 0.00001, iterations: 4 },
  tiny: { source: SHAPES.tiny, unobservedWeight: 0.3, lambda: 0.002, iterations: 4 },
} satisfies Record<string, Workload>;

export type WorkloadName = keyof typeof WORKLOADS;

export async function ratingsOf(source: Workload["source"]): Promise<Ratings> {
  return typeof source === "string" ? publicRatings(source) : generateRatings(source);
}

export function holdOut(ratings: Ratings): { train: RatingMatrix; test: RatingMatrix } {
  return splitRows(ratingMatrixOf(ratings), DEFAULT_HOLDOUT, 1);
}

/** Writes `train/` once in a run, and for public data a fifth of the rows as `test/`. Returns their folder. */
export async function prepare(source: Workload["source"], scratch: string): Promise<string> {
  const folder = join(scratch, JSON.stringify(source).replace(/\W+/g, "_"));
  if (existsSync(folder)) return folder;
  const ratings = await ratingsOf(source);
  const parts = typeof source === "string" ? holdOut(ratings) : { train: ratingMatrixOf(ratings), test: undefined };
  saveRows(parts.train, join(folder, "train"));
  if (parts.test) saveRows(parts.test, join(folder, "test"));
  return folder;
}
