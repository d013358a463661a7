import { scoreTiles } from "./products";
import { rowLength, Side } from "./side";
import { System } from "./system";
import { at, copy, rowAt } from "./vector";

const BATCH: i32 = 32;

/** Rewrites the vectors of rows with more than `skipped` ratings in another basis, given as tiles. */
export function rotateBlock(system: System, _: i32, from: i32, to: i32, side: Side, basis: usize, skipped: i32): void {
  const width = system.width;
  const tiles = (width + 7) >> 3;
  const homes = system.dual;
  for (let row = from; row < to; ) {
    let count = 0;
    for (; row < to && count < BATCH; row++) {
      if (rowLength(side, row) <= skipped) continue;
      store<usize>(at(homes, count), rowAt(side.vectors, row, width));
      copy(rowAt(system.rows, count++, width), rowAt(side.vectors, row, width), width);
    }
    scoreTiles(system.rows, count, width, basis, tiles, system.matrix);
    for (let i = 0; i < count; i++) copy(load<usize>(at(homes, i)), rowAt(system.matrix, i, tiles << 3), width);
  }
}
