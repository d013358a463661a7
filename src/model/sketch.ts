// Sparse rows are clustered, and their cells chosen, by short dense sketches. Scores never come from a sketch.
import type { Vector } from "../kernel/scan.ts";

const MAX_SKETCH_RANK = 256;

export function sketchRank(rank: number): number {
  return Math.min(rank, MAX_SKETCH_RANK);
}

/** Adds each value to one slot. Columns that share a slot get signs by a hash, so that they cancel on average. */
export function addToSketch(sketch: Float32Array, { values, columns }: Vector): void {
  for (let entry = 0; entry < values.length; entry++) {
    const column = columns ? columns[entry] : entry;
    const flipped = Math.imul(Math.imul(column, column) ^ column, 0x9e3779b1) < 0;
    sketch[column % MAX_SKETCH_RANK] += flipped ? -values[entry] : values[entry];
  }
}
