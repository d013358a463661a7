// Shares a cold query's reads and bytes among a table's index, its pages and the records of the results.
import { codeWidth } from "../../src/kernel/quantise.ts";
import { sketchRank } from "../../src/model/sketch.ts";
import type { Encoded } from "./encoding.ts";
import type { Sizes } from "./packing.ts";

/** Of 32 reads, the others are the pointer, the manifest, the index, the query's own record and 14 more records. */
export const SEARCH_PAGES = 14;

/** A byte of index finds more neighbours than a byte of page does, up to about this share. */
const INDEX_SHARE = 0.22;
/** What a cell takes beside its codes. */
const CELL_FACT_BYTES = 20;
/** Choosing among more cells would take longer than scanning the pages. */
const MOST_CELLS = 8000;
/** A smaller cell would cost about as much as its rows. */
export const LEAST_CELL_ROWS = 24;
/** Buckets vary in size, and a query may meet large ones. */
const BUCKET_MARGIN = 1.15;
const HUGE_ROWS = 1_000_000;

export interface Budget {
  pageBytes: number;
  /** The most cells that a segment's index has room for. */
  cells: number;
}

/** A huge table may take twice the reads and bytes. */
export function allowanceFor(rows: number): number {
  return rows > HUGE_ROWS ? 2 : 1;
}

export function budgetFor({ searchBytes }: Sizes, { encoding, rank, norms }: Encoded, meanBucketBytes: number): Budget {
  const cellBytes = codeWidth(encoding === "sparse" ? sketchRank(rank) : rank) + CELL_FACT_BYTES;
  const room = Math.min((INDEX_SHARE * searchBytes) / cellBytes, MOST_CELLS, norms.length / LEAST_CELL_ROWS);
  const cells = encoding === "f32" ? 0 : room;
  const perRead = (searchBytes - cells * cellBytes) / SEARCH_PAGES;
  return {
    pageBytes: Math.floor(perRead - Math.min(BUCKET_MARGIN * meanBucketBytes, perRead / 3)),
    cells: cells * allowanceFor(norms.length),
  };
}
