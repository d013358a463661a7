import { codesAt } from "./codes";
import { addProduct, at, rowAt } from "./vector";

/** sums[labels[i]] += weights[i] · codes[i] */
export function sumCodes(codes: usize, count: i32, width: i32, weights: usize, labels: usize, sums: usize): void {
  for (let row = 0; row < count; row++) {
    const source = codesAt(codes, row, width);
    const weight = v128.load32_splat(at(weights, row));
    const sum = rowAt(sums, load<i32>(at(labels, row)), width);
    for (let i = 0; i < width; i += 8) {
      const eight = v128.load8x8_s(source + i);
      const low = f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_s(eight));
      const high = f32x4.convert_i32x4_s(i32x4.extend_high_i16x8_s(eight));
      v128.store(at(sum, i), addProduct(v128.load(at(sum, i)), weight, low));
      v128.store(at(sum, i), addProduct(v128.load(at(sum, i), 16), weight, high), 16);
    }
  }
}
