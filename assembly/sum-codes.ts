import { codesAt } from "./codes";
import { addProduct, at, copy, rowAt } from "./vector";

/** sums[labels[i]] += weights[r] · codes[r], for each r = rows[i]. With `labels` of 0, a block has a sum of its own. */
export function sumCodesBlock(
  _: usize,
  block: i32,
  from: i32,
  to: i32,
  codes: usize,
  rows: usize,
  width: i32,
  weights: usize,
  labels: usize,
  sums: usize,
): void {
  for (let place = from; place < to; place++) {
    const row = load<i32>(at(rows, place));
    const source = codesAt(codes, row, width);
    const weight = v128.load32_splat(at(weights, row));
    const sum = rowAt(sums, labels ? load<i32>(at(labels, place)) : block, width);
    for (let i = 0; i < width; i += 8) {
      const eight = v128.load8x8_s(source + i);
      const low = f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_s(eight));
      const high = f32x4.convert_i32x4_s(i32x4.extend_high_i16x8_s(eight));
      v128.store(at(sum, i), addProduct(v128.load(at(sum, i)), weight, low));
      v128.store(at(sum, i), addProduct(v128.load(at(sum, i), 16), weight, high), 16);
    }
  }
}

/** Copies the `count` rows that `rows` names, side by side. */
export function gatherCodes(codes: usize, rows: usize, count: i32, width: i32, out: usize): void {
  for (let place = 0; place < count; place++) {
    copy(codesAt(out, place, width), codesAt(codes, load<i32>(at(rows, place)), width), width >> 2);
  }
}
