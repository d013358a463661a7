import { at } from "./vector";

/**
 * Turns products into scores in place, as `product · scale · factor + bias`, and lists the rows that have at least
 * `minCount` ratings and score at least `threshold`. `biases` may be 0, for none. Every array has room for `count`
 * rounded up to 4. `selected` gets how many rows had enough ratings, then the list, whose length is returned.
 */
export function selectRows(
  scores: usize,
  scales: usize,
  biases: usize,
  counts: usize,
  count: i32,
  factor: f32,
  minCount: u32,
  threshold: f32,
  selected: usize,
): i32 {
  let eligible = 0;
  let listed = 0;
  for (let row = 0; row < count; row += 4) {
    let four = f32x4.mul(f32x4.mul(v128.load(at(scores, row)), v128.load(at(scales, row))), f32x4.splat(factor));
    if (biases !== 0) four = f32x4.add(four, v128.load(at(biases, row)));
    v128.store(at(scores, row), four);

    const present = (1 << min(count - row, 4)) - 1;
    const rated = present & i32x4.bitmask(i32x4.ge_u(v128.load(at(counts, row)), i32x4.splat(minCount)));
    eligible += popcnt(rated);
    for (let lanes = rated & i32x4.bitmask(f32x4.ge(four, f32x4.splat(threshold))); lanes !== 0; lanes &= lanes - 1) {
      store<i32>(at(selected, ++listed), row + ctz(lanes));
    }
  }
  store<i32>(selected, eligible);
  return listed;
}
