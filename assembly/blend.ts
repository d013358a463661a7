// The blend: a candidate's features, and a linear model with one hidden layer beside it.
import { logarithm } from "./logarithm";
import { CHANNELS } from "./tally";
import { addProduct, at, dot, rowAt } from "./vector";

/** Three for each channel, and four that all of a person's candidates share. */
export const FEATURES: i32 = 3 * CHANNELS + 4;
export const HIDDEN: i32 = 16;

/** The weights are a row of the hidden layer's for each feature, then the linear model's, then the hidden units' own. */
export const LINEAR: i32 = FEATURES * HIDDEN;
export const OUTPUT: i32 = LINEAR + FEATURES;
export const WEIGHTS: i32 = OUTPUT + HIDDEN;

/** A channel's value v gives x = min(v · scale, 4), ln(x + 0.02) and ln(1 + 10·v). */
export function describeRows(sums: usize, count: i32, scales: usize, shared: usize, features: usize): void {
  for (let row = 0; row < count; row++) {
    const own = rowAt(features, row, FEATURES);
    for (let lane = 0; lane < CHANNELS; lane += 4) {
      const value = v128.load(at(rowAt(sums, row, CHANNELS), lane));
      const relative = f32x4.pmin(f32x4.mul(value, v128.load(at(scales, lane))), f32x4.splat(4));
      v128.store(at(own, lane), relative);
      v128.store(at(own, CHANNELS + lane), logarithm(f32x4.add(relative, f32x4.splat(0.02))));
      v128.store(at(own, 2 * CHANNELS + lane), logarithm(addProduct(f32x4.splat(1), value, f32x4.splat(10))));
    }
    v128.store(at(own, 3 * CHANNELS), v128.load(shared));
  }
}

/** scores = linear · x + output · max(W x, 0) for each row x of features. `hidden` gets the units' values. */
export function blendRows(features: usize, count: i32, weights: usize, hidden: usize, scores: usize): void {
  const zero = f32x4.splat(0);
  for (let row = 0; row < count; row++) {
    const own = rowAt(features, row, FEATURES);
    let a = zero;
    let b = zero;
    let c = zero;
    let d = zero;
    for (let feature = own, unit = weights; unit < at(weights, LINEAR); feature += 4, unit += 64) {
      const value = v128.load32_splat(feature);
      a = addProduct(a, value, v128.load(unit));
      b = addProduct(b, value, v128.load(unit, 16));
      c = addProduct(c, value, v128.load(unit, 32));
      d = addProduct(d, value, v128.load(unit, 48));
    }
    const units = rowAt(hidden, row, HIDDEN);
    v128.store(units, f32x4.pmax(a, zero));
    v128.store(units, f32x4.pmax(b, zero), 16);
    v128.store(units, f32x4.pmax(c, zero), 32);
    v128.store(units, f32x4.pmax(d, zero), 48);
    store<f32>(at(scores, row), dot(own, at(weights, LINEAR), FEATURES) + dot(units, at(weights, OUTPUT), HIDDEN));
  }
}
