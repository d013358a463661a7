// What fitting gives, and packing stores.
import type { Vector } from "../../src/kernel/scan.ts";
import type { Objective } from "../../src/model/objective.ts";
import type { TastePrior } from "../../src/model/taste-prior.ts";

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

/** A matrix whose rows are filled in when they are read. */
export function lazyMatrix(rows: number, columns: number, fill: (row: number, values: Float32Array) => void): Matrix {
  const read = (start: number, count: number): Float32Array => {
    const values = new Float32Array(count * columns);
    for (let row = 0; row < count; row++) fill(start + row, values.subarray(row * columns, (row + 1) * columns));
    return values;
  };
  return { rows, columns, read };
}

/** A score is `biases.mean + biases.users[u] + biases.items[i] + users[u] · items[i]`. */
export interface VectorSet {
  users: Matrix;
  items: Matrix;
  biases?: { mean: number; users: Float32Array; items: Float32Array };
  /** `variational` only: the variance w of each item's factors, which solving for a visitor needs. */
  itemVariances?: Matrix;
  /** `variational` only: the prior mean of a user's vector, from their items' `taste` in the same model. */
  userPrior?: TastePrior;
  /** Missing for an import whose settings are not known. */
  objective?: Objective;
  /** How the vectors were made, for the model's card: method, rank, iterations and so on. */
  settings: Record<string, string | number | boolean>;
}

/** The `taste` vectors that `variational` takes its prior means from. */
export type TasteVectors = Pick<VectorSet, "users" | "items">;

export type ItemFactors = Pick<VectorSet, "items" | "objective">;

/** Whether solving for a visitor needs the items' YᵀY. */
export function hasGram({ objective }: VectorSet): boolean {
  return objective?.method === "ials" || objective?.method === "spark-implicit";
}

export interface SparseRows {
  columns: number;
  vectorOf(row: number): Vector;
}

/** A vector for each of some items. A signal searches it with a vector that it makes for the person. */
export interface ItemTable {
  /** Each row's item. Ties go to the earlier row. */
  items: Uint32Array;
  vectors: Matrix | SparseRows;
}
