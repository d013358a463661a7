// What goes into a model folder, whichever engine trained it.
import type { Feedback, Objective } from "../../src/model/objective.ts";
import type { Scores } from "../../src/model/scores.ts";
import type { Catalogue, Features } from "../data/tables.ts";

/** Rows of numbers that need not all be in memory. */
export interface Matrix {
  rows: number;
  columns: number;
  /** `count` rows from `start`, row after row, with no padding. The caller does not change them. */
  read(start: number, count: number): Float32Array;
}

export function matrixOf(values: Float32Array, columns: number): Matrix {
  const read = (start: number, count: number): Float32Array =>
    values.subarray(start * columns, (start + count) * columns);
  return { rows: values.length / columns, columns, read };
}

/** A score is `biases.mean + biases.users[u] + biases.items[i] + users[u] · items[i]`. */
export interface VectorSet {
  users: Matrix;
  items: Matrix;
  biases?: { mean: number; users: Float32Array; items: Float32Array };
  /** `variational` only: the variance w of each item's factors, which solving for a visitor needs. */
  itemVariances?: Matrix;
  /** Missing for an import whose settings are not known. */
  objective?: Objective;
  /** How the vectors were made, for the model's card: method, rank, iterations and so on. */
  settings: Record<string, string | number | boolean>;
}

/** Whether solving for a visitor needs the items' YᵀY. */
export function hasGram({ objective }: VectorSet): boolean {
  return objective?.method === "ials" || objective?.method === "spark-implicit";
}

/** Each user's rows, laid out as in `Ratings`. */
export interface Histories {
  offsets: Uint32Array;
  items: Uint32Array;
  values: Float32Array;
}

export interface ModelContents {
  userIds: string[];
  itemIds: string[];
  feedback: Feedback;
  /** Missing for an import with no ratings. */
  histories?: Histories;
  catalogue?: Catalogue;
  features?: Features;
  taste?: VectorSet;
  rating?: VectorSet;
  /** The range that predictions are held within. Missing where it is not known. */
  scale?: { min: number; max: number };
  scores?: Scores;
  source: "edge-als" | "spark" | "spark-import";
  /** Further files for the folder, by name, stored as JSON. They may name users, and are never published. */
  localFiles?: Record<string, unknown>;
}
