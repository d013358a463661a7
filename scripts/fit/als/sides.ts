// The ratings in the kernel's memory, as CSR by user and by item.
import type { Pointer } from "../../../src/kernel/kernel.ts";
import { type RatingMatrix, userCount } from "../../data/rating-matrix.ts";
import { balancedBounds } from "./blocks.ts";
import type { Blocks, Pool } from "./pool.ts";

export interface FactorSide {
  /** The kernel's own record of this side. */
  pointer: Pointer;
  rows: number;
  /** How many rows have ratings. The others keep zero vectors. */
  filled: number;
  longestRow: number;
  offsets: Uint32Array;
  vectors: Pointer;
  blocks: Blocks;
}

export interface Csr {
  offsets: Pointer;
  indices: Pointer;
  values: Pointer;
}

export function putSide({ kernel, functions }: Pool, csr: Csr, vectors: Pointer, rows: number): Pointer {
  const pointer = kernel.allocate(20);
  functions.initSide(pointer, csr.offsets, csr.indices, csr.values, vectors, rows);
  return pointer;
}

/** `convert` turns each value into what the method trains on. A row that it turns into NaN is left out. */
export function loadSides(
  pool: Pool,
  rows: RatingMatrix,
  convert: (value: number) => number,
  vectors: { users: Pointer; items: Pointer },
): { users: FactorSide; items: FactorSide } {
  const { kernel } = pool;
  const allocate = (count: number, entries: number): Csr => ({
    offsets: kernel.allocate((count + 2) * 4),
    indices: kernel.allocate(entries * 4),
    values: kernel.allocate(entries * 4),
  });
  const byUser = allocate(userCount(rows), rows.items.length);
  const entries = copyRows(pool, rows, convert, byUser);
  const byItem = allocate(rows.itemCount, entries);
  const users = putSide(pool, byUser, vectors.users, userCount(rows));
  const items = putSide(pool, byItem, vectors.items, rows.itemCount);
  pool.functions.transpose(users, items);
  return {
    users: describeSide(pool, users, kernel.integers(byUser.offsets, userCount(rows) + 1), vectors.users),
    items: describeSide(pool, items, kernel.integers(byItem.offsets, rows.itemCount + 1), vectors.items),
  };
}

function copyRows({ kernel }: Pool, rows: RatingMatrix, convert: (value: number) => number, target: Csr): number {
  const offsets = kernel.integers(target.offsets, rows.offsets.length);
  const indices = kernel.integers(target.indices, rows.items.length);
  const values = kernel.floats(target.values, rows.items.length);
  let kept = 0;
  offsets[0] = 0;
  for (let user = 1; user < offsets.length; user++) {
    for (let row = rows.offsets[user - 1], end = rows.offsets[user]; row < end; row++) {
      const value = convert(rows.values[row]);
      if (Number.isNaN(value)) continue;
      indices[kept] = rows.items[row];
      values[kept++] = value;
    }
    offsets[user] = kept;
  }
  return kept;
}

function describeSide(pool: Pool, pointer: Pointer, offsets: Uint32Array, vectors: Pointer): FactorSide {
  const rows = offsets.length - 1;
  let [filled, longestRow] = [0, 0];
  for (let row = 0; row < rows; row++) {
    const length = offsets[row + 1] - offsets[row];
    if (length > 0) filled++;
    if (length > longestRow) longestRow = length;
  }
  return { pointer, rows, filled, longestRow, offsets, vectors, blocks: pool.putBlocks(balancedBounds(offsets)) };
}
