import { rowLength, Side } from "./side";
import { System } from "./system";
import { at, rowAt } from "./vector";

/** The standard deviation of a sum of four random bytes. */
const BYTE_SUM_DEVIATION: f32 = 147.8;

/** MurmurHash3's finaliser, in each lane. */
function scramble(value: v128): v128 {
  let bits = i32x4.mul(v128.xor(value, i32x4.shr_u(value, 16)), i32x4.splat(0x85ebca6b));
  bits = i32x4.mul(v128.xor(bits, i32x4.shr_u(bits, 13)), i32x4.splat(0xc2b2ae35));
  return v128.xor(bits, i32x4.shr_u(bits, 16));
}

/**
 * Nearly normal starting vectors, or their absolute values, that depend on the seed and the row alone.
 * Padding, and rows with no ratings, get zeros.
 */
export function startBlock(
  system: System,
  _: i32,
  from: i32,
  to: i32,
  side: Side,
  rank: i32,
  seed: i32,
  deviation: f32,
  positive: bool,
): void {
  const width = system.width;
  const scale = f32x4.splat(deviation / BYTE_SUM_DEVIATION);
  for (let row = from; row < to; row++) {
    const key = scramble(i32x4.add(scramble(i32x4.splat(seed)), i32x4.splat(row)));
    const filled = i32x4.splat(rowLength(side, row) > 0 ? rank : 0);
    for (let d = 0; d < width; d += 4) {
      const slots = i32x4.add(i32x4.splat(d), i32x4(0, 1, 2, 3));
      const bytes = inline.always(scramble(i32x4.add(key, i32x4.mul(slots, i32x4.splat(0x9e3779b9)))));
      const sum = f32x4.convert_i32x4_s(i32x4.extadd_pairwise_i16x8_s(i16x8.extadd_pairwise_i8x16_s(bytes)));
      // The sum's mean is −2. Adding a little more keeps every draw away from 0, where a factor would stay.
      const value = f32x4.mul(f32x4.add(sum, f32x4.splat(2.25)), scale);
      const kept = v128.and(positive ? f32x4.abs(value) : value, i32x4.lt_s(slots, filled));
      v128.store(at(rowAt(side.vectors, row, width), d), kept);
    }
  }
}
