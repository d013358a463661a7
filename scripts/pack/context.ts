import type { Kernel } from "../../src/kernel/kernel.ts";
import type { PackWriter } from "./pack-writer.ts";

/** Smaller sizes make a small model take the paths of a large one. */
export interface PackSizes {
  /** The most f32 vectors that are stored as they are, and scanned whole. */
  wholeBytes: number;
  /** What the index and pages of one search, and the records of its results, may take together. */
  searchBytes: number;
  bucketBytes: number;
}

/** Of a cold query's 8 MB, the rest is for the manifest and the query's own record. */
export const SIZES: PackSizes = { wholeBytes: 4 * 2 ** 20, searchBytes: 7_300_000, bucketBytes: 32_000 };

/** What each step of packing works with. */
export interface PackContext {
  kernel: Kernel;
  writer: PackWriter;
  sizes: PackSizes;
}
