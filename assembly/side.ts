import { endNeighbours, System } from "./system";
import { at, rowAt } from "./vector";

/** The users or the items: their ratings as CSR, and their vectors. A half-step swaps the two sides. */
@unmanaged
export class Side {
  offsets: usize;
  indices: usize;
  values: usize;
  vectors: usize;
  rows: i32;
}

export function initSide(
  memory: usize,
  offsets: usize,
  indices: usize,
  values: usize,
  vectors: usize,
  rows: i32,
): void {
  const side = changetype<Side>(memory);
  side.offsets = offsets;
  side.indices = indices;
  side.values = values;
  side.vectors = vectors;
  side.rows = rows;
}

export function rowStart(side: Side, row: i32): i32 {
  return load<i32>(at(side.offsets, row));
}

export function rowLength(side: Side, row: i32): i32 {
  return load<i32>(at(side.offsets, row), 4) - load<i32>(at(side.offsets, row));
}

/** Lists a row's neighbours with t = their values, and w = their values if `weighted`, or else 1. */
export function listNeighbours(system: System, own: Side, other: Side, row: i32, weighted: bool): void {
  const count = rowLength(own, row);
  const indices = at(own.indices, rowStart(own, row));
  const values = at(own.values, rowStart(own, row));
  const first = i32x4.splat(<i32>other.vectors);
  const stride = i32x4.splat(<i32>rowAt(0, 1, system.width));
  // The last four may run past the row. `endNeighbours` overwrites those.
  for (let j: usize = 0, end = at(0, count); j < end; j += 16) {
    const value = v128.load(values + j);
    v128.store(system.neighbours + j, i32x4.add(first, i32x4.mul(v128.load(indices + j), stride)));
    v128.store(system.targets + j, value);
    v128.store(system.weights + j, weighted ? value : f32x4.splat(1));
  }
  endNeighbours(system, count);
}

/** Fills in `target`'s CSR as the transpose of `source`'s. Its offsets need room for two more values than it has rows. */
export function transpose(source: Side, target: Side): void {
  const rows = source.rows;
  const columns = target.rows;
  const offsets = target.offsets;
  for (let column = 0; column < columns + 2; column++) store<i32>(at(offsets, column), 0);
  for (let entry = 0, end = rowStart(source, rows); entry < end; entry++) {
    const counter = at(offsets, load<i32>(at(source.indices, entry)) + 2);
    store<i32>(counter, load<i32>(counter) + 1);
  }
  for (let column = 2; column < columns + 2; column++) {
    store<i32>(at(offsets, column), load<i32>(at(offsets, column)) + load<i32>(at(offsets, column - 1)));
  }
  // Each column's cursor sits one place to its right, and ends up as the next column's offset.
  for (let row = 0; row < rows; row++) {
    for (let entry = rowStart(source, row), end = rowStart(source, row + 1); entry < end; entry++) {
      const cursor = at(offsets, load<i32>(at(source.indices, entry)) + 1);
      const place = load<i32>(cursor);
      store<i32>(cursor, place + 1);
      store<i32>(at(target.indices, place), row);
      store<f32>(at(target.values, place), load<f32>(at(source.values, entry)));
    }
  }
}
