import { addCodeProducts, codesAt, sumIntegerLanesOfFour } from "./codes";
import { at } from "./vector";

function addRow(sum: v128, codes: usize, low: v128, high: v128): v128 {
  return inline.always(addCodeProducts(sum, v128.load8x8_s(codes), v128.load8x8_s(codes, 8), low, high));
}

/** scores[i] = codes[i] · direction, four rows at a time. `scores` has room for `count` rounded up to 4. */
export function scoreCodes(codes: usize, count: i32, width: i32, direction: usize, scores: usize): void {
  const last = count - 1;
  for (let row = 0; row < count; row += 4) {
    const a = codesAt(codes, row, width);
    const b = codesAt(codes, min(row + 1, last), width);
    const c = codesAt(codes, min(row + 2, last), width);
    const d = codesAt(codes, min(row + 3, last), width);
    let sumA = i32x4.splat(0);
    let sumB = sumA;
    let sumC = sumA;
    let sumD = sumA;
    for (let i: usize = 0; i < <usize>width; i += 16) {
      const low = v128.load(direction + (i << 1));
      const high = v128.load(direction + (i << 1), 16);
      sumA = inline.always(addRow(sumA, a + i, low, high));
      sumB = inline.always(addRow(sumB, b + i, low, high));
      sumC = inline.always(addRow(sumC, c + i, low, high));
      sumD = inline.always(addRow(sumD, d + i, low, high));
    }
    v128.store(at(scores, row), f32x4.convert_i32x4_s(inline.always(sumIntegerLanesOfFour(sumA, sumB, sumC, sumD))));
  }
}
