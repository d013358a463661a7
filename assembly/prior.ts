// A prior mean m = Wᵀ·f for each row of `variational`, by ridge regression of the rows' vectors X on their features F.
import { addVectors } from "./gather";
import { addTile, GRAM_ROWS } from "./gram";
import { rowStart, Side } from "./side";
import { System } from "./system";
import { addScaled, at, clear, copy, rowAt } from "./vector";

@unmanaged
export class Prior {
  /** F, with zeros for a row that has no ratings. */
  features: usize;
  /** The width of a row of F. */
  count: i32;
  /** The address of each row of W. */
  coefficients: usize;
}

/** Adds each row's neighbours' `vectors` to its row of `sums`. Both have rows of `width` values. */
export function sumNeighboursBlock(
  _: System,
  _block: i32,
  from: i32,
  to: i32,
  own: Side,
  vectors: usize,
  width: i32,
  sums: usize,
): void {
  for (let row = from; row < to; row++) {
    for (let entry = rowStart(own, row), end = rowStart(own, row + 1); entry < end; entry++) {
      addScaled(rowAt(sums, row, width), rowAt(vectors, load<i32>(at(own.indices, entry)), width), 1, width);
    }
  }
}

export function findPriorMean(prior: Prior, row: i32, mean: usize, width: i32): void {
  clear(mean, width);
  addVectors(prior.coefficients, rowAt(prior.features, row, prior.count), prior.count, mean, width);
}

/** One block's part of Xᵀ·F, where each vector has its bias in slot `rank`. */
export function crossBlock(
  system: System,
  block: i32,
  from: i32,
  to: i32,
  prior: Prior,
  vectors: usize,
  biases: usize,
  rank: i32,
  parts: usize,
): void {
  const width = system.width;
  const count = prior.count;
  const part = rowAt(parts, block, width * count);
  clear(part, width * count);
  for (let first = from; first < to; first += GRAM_ROWS) {
    const rows = min(to - first, GRAM_ROWS);
    copy(system.rows, rowAt(vectors, first, width), rows * width);
    for (let row = 0; row < rows; row++) {
      store<f32>(at(rowAt(system.rows, row, width), rank), load<f32>(at(biases, first + row)));
    }
    const features = rowAt(prior.features, first, count);
    for (let i = 0; i < width; i += 4) {
      for (let j = 0; j < count; j += 8) {
        addTile(at(system.rows, i), width, at(features, j), count, rows, at(rowAt(part, i, count), j), j + 8 <= count);
      }
    }
  }
}
