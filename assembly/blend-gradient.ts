// The gradient of the softmax loss over each visit's candidates.
import { blendRows, FEATURES, HIDDEN, LINEAR, OUTPUT, WEIGHTS } from "./blend";
import { exponential } from "./logarithm";
import { addProduct, addScaled, at, clear, rowAt } from "./vector";

/**
 * Visit v has the rows from `offsets[v]` up to `offsets[v + 1]`. A row has features, a share of the visit's `targets`,
 * which add up to 1, and the number of candidates that it `standsFor`. `scratch` has room for `HIDDEN + 1` values for
 * each row of the longest visit. Block b's gradient goes to row b of `gradients`.
 */
export function blendGradientBlock(
  scratch: usize,
  block: i32,
  from: i32,
  to: i32,
  offsets: usize,
  features: usize,
  targets: usize,
  standsFor: usize,
  weights: usize,
  gradients: usize,
): void {
  const gradient = rowAt(gradients, block, WEIGHTS);
  clear(gradient, WEIGHTS);
  for (let visit = from; visit < to; visit++) {
    const first = load<i32>(at(offsets, visit));
    const count = load<i32>(at(offsets, visit), 4) - first;
    const rows = rowAt(features, first, FEATURES);
    const scores = rowAt(scratch, count, HIDDEN);
    blendRows(rows, count, weights, scratch, scores);
    const total = exponentiate(scores, at(standsFor, first), count);
    for (let row = 0; row < count; row++) {
      const error = load<f32>(at(scores, row)) / total - load<f32>(at(targets, first + row));
      const units = rowAt(scratch, row, HIDDEN);
      addScaled(at(gradient, LINEAR), rowAt(rows, row, FEATURES), error, FEATURES);
      addScaled(at(gradient, OUTPUT), units, error, HIDDEN);
      for (let unit = 0; unit < HIDDEN; unit += 4) {
        const isActive = f32x4.gt(v128.load(at(units, unit)), f32x4.splat(0));
        const slope = f32x4.mul(v128.load(at(weights, OUTPUT + unit)), f32x4.splat(error));
        v128.store(at(units, unit), v128.and(slope, isActive));
      }
    }
    for (let feature = 0; feature < FEATURES; feature++) {
      addUnitErrors(rowAt(gradient, feature, HIDDEN), at(rows, feature), scratch, count);
    }
  }
}

/** Turns the scores into multiples of their chances, and returns the sum of those. */
function exponentiate(scores: usize, standsFor: usize, count: i32): f32 {
  let highest = load<f32>(scores);
  for (let row = 1; row < count; row++) highest = max(highest, load<f32>(at(scores, row)));
  let total: f32 = 0;
  for (let row = 0; row < count; row++) {
    const odds = exponential(load<f32>(at(scores, row)) - highest) * load<f32>(at(standsFor, row));
    store<f32>(at(scores, row), odds);
    total += odds;
  }
  return total;
}

/** sum += Σ x·e over the rows, where x is one feature and e the errors of the hidden units. */
function addUnitErrors(sum: usize, feature: usize, errors: usize, count: i32): void {
  let a = v128.load(sum);
  let b = v128.load(sum, 16);
  let c = v128.load(sum, 32);
  let d = v128.load(sum, 48);
  for (const end = rowAt(errors, count, HIDDEN); errors < end; errors += 64, feature += 4 * FEATURES) {
    const value = v128.load32_splat(feature);
    a = addProduct(a, value, v128.load(errors));
    b = addProduct(b, value, v128.load(errors, 16));
    c = addProduct(c, value, v128.load(errors, 32));
    d = addProduct(d, value, v128.load(errors, 48));
  }
  v128.store(sum, a);
  v128.store(sum, b, 16);
  v128.store(sum, c, 32);
  v128.store(sum, d, 48);
}
