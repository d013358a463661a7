// A page of a table: for each row, its vector and all that a list filters and orders on.
import { paddedWidth } from "../kernel/kernel.ts";
import { codeWidth } from "../kernel/quantise.ts";
import type { Vectors } from "../kernel/scan.ts";
import type { VectorTable } from "./manifest.ts";
import { EMPTY, joinParts, type Parts } from "./parts.ts";

export interface PageRows {
  keys: Uint32Array;
  checks: Uint32Array;
  /** Ties go to the lower one. */
  orders: Uint32Array;
  counts: Uint32Array;
  /** Brings a stored vector to its true length. */
  scales: Float32Array;
  /** Brings it to length 1, or is 0 for a zero vector. */
  unitScales: Float32Array;
  biases?: Float32Array;
  vectors: Vectors;
  /** Each item's position, in a table of items. Not in format 1. */
  positions?: Uint32Array;
}

/** What a row takes beside its vector and bias. */
export const ROW_FACT_BYTES = 24;

const PART = { keys: 0, checks: 1, orders: 2, counts: 3, scales: 4, unitScales: 5, biases: 6, words: 7 };
const SPARSE_PART = { offsets: 8, columns: 9 };
const POSITIONS_PART = 10;

export function wordsPerRow(encoding: "f32" | "int8", rank: number): number {
  return encoding === "f32" ? paddedWidth(rank) : codeWidth(rank) / 4;
}

export function encodeRows({
  keys,
  checks,
  orders,
  counts,
  scales,
  unitScales,
  biases,
  vectors,
  positions,
}: PageRows): Uint8Array {
  const sparse = vectors.encoding === "sparse" ? [vectors.offsets, vectors.columns] : [EMPTY, EMPTY];
  const facts = [keys, checks, orders, counts, scales, unitScales, biases ?? EMPTY];
  return joinParts([...facts, vectors.words, ...sparse, positions ?? EMPTY]);
}

/** Views of the page's rows from `start` up to `end`. */
export function decodeRows(page: Parts, table: VectorTable, start: number, end: number): PageRows {
  const words = (part: number): Uint32Array => page.words(part).subarray(start, end);
  const floats = (part: number): Float32Array => page.floats(part).subarray(start, end);
  return {
    keys: words(PART.keys),
    checks: words(PART.checks),
    orders: words(PART.orders),
    counts: words(PART.counts),
    scales: floats(PART.scales),
    unitScales: floats(PART.unitScales),
    biases: page.has(PART.biases) ? floats(PART.biases) : undefined,
    vectors: decodeVectors(page, table, start, end),
    positions: page.has(POSITIONS_PART) ? words(POSITIONS_PART) : undefined,
  };
}

function decodeVectors(page: Parts, { encoding, rank }: VectorTable, start: number, end: number): Vectors {
  const words = page.words(PART.words);
  if (encoding === "sparse") {
    const offsets = page.words(SPARSE_PART.offsets).subarray(start, end + 1);
    return { encoding, words, offsets, columns: page.words(SPARSE_PART.columns) };
  }
  const stride = wordsPerRow(encoding, rank);
  return { encoding, words: words.subarray(start * stride, end * stride) };
}
