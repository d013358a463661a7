// Ridge regression of dense rows Y on sparse rows X, by coordinate ascent on the dual (Shalev-Shwartz and Zhang 2013).
import { addScaled, at, copy, rowAt } from "./vector";

/**
 * One pass over the rows of X, given as CSR. `weights` is W = Xᵀ·A, which starts as zeros, and `targets` is
 * Y − ridge·A, which starts as Y. `step` is room for one row of them.
 */
export function ridgePass(
  offsets: usize,
  columns: usize,
  values: usize,
  rows: i32,
  ridge: f32,
  width: i32,
  targets: usize,
  weights: usize,
  step: usize,
): void {
  for (let row = 0; row < rows; row++) {
    const start = load<i32>(at(offsets, row));
    const end = load<i32>(at(offsets, row + 1));
    const target = rowAt(targets, row, width);
    let curvature = ridge;
    copy(step, target, width);
    for (let entry = start; entry < end; entry++) {
      const value = load<f32>(at(values, entry));
      curvature += value * value;
      addScaled(step, rowAt(weights, load<i32>(at(columns, entry)), width), -value, width);
    }
    addScaled(target, step, -ridge / curvature, width);
    for (let entry = start; entry < end; entry++) {
      const column = rowAt(weights, load<i32>(at(columns, entry)), width);
      addScaled(column, step, load<f32>(at(values, entry)) / curvature, width);
    }
  }
}
