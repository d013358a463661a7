// Blocks depend on the data alone, never on the number of threads, so sums over blocks come out the same everywhere.

/** Solving a row costs about as much as this many further neighbours. */
const ROW_COST = 16;
const LEAST_BLOCK_COST = 4_096;
const MOST_BLOCKS = 512;
/** For sums of matrices, where each block has one of its own. */
export const GRAM_BLOCKS = 32;
export const GRAM_BLOCK_STEP = 96;

/** The bounds of blocks of rows that take about equally long to solve. */
export function balancedBounds(offsets: Uint32Array): number[] {
  const rows = offsets.length - 1;
  const costUpTo = (row: number): number => offsets[row] + row * ROW_COST;
  const blockCost = Math.max(costUpTo(rows) / MOST_BLOCKS, LEAST_BLOCK_COST);
  const bounds = [0];
  for (let row = 1, start = costUpTo(0); row <= rows; row++) {
    if (row < rows && costUpTo(row) - start < blockCost) continue;
    bounds.push(row);
    start = costUpTo(row);
  }
  return bounds;
}

/** The bounds of at most `most` blocks of equally many rows, each a multiple of `step` rows but the last. */
export function evenBounds(rows: number, most: number, step: number): number[] {
  const size = Math.max(Math.ceil(rows / most / step), 1) * step;
  return Array.from({ length: Math.ceil(rows / size) + 1 }, (_, block) => Math.min(block * size, rows));
}
