// Quantised vectors. A row is `width` int8 codes, a direction is `width` int16 codes, and `width` is a multiple of 16.

export function codesAt(codes: usize, row: i32, width: i32): usize {
  return codes + <usize>row * <usize>width;
}

export function directionAt(directions: usize, row: i32, width: i32): usize {
  return directions + <usize>row * ((<usize>width) << 1);
}

/** sum + the products of two sets of sixteen int16 values, each given as a low and a high half. */
export function addCodeProducts(sum: v128, aLow: v128, aHigh: v128, bLow: v128, bHigh: v128): v128 {
  return i32x4.add(sum, i32x4.add(i32x4.dot_i16x8_s(aLow, bLow), i32x4.dot_i16x8_s(aHigh, bHigh)));
}

/** Lane i of the result is the sum of the integer lanes of argument i. */
export function sumIntegerLanesOfFour(a: v128, b: v128, c: v128, d: v128): v128 {
  const ab = i32x4.add(v128.shuffle<i32>(a, b, 0, 4, 1, 5), v128.shuffle<i32>(a, b, 2, 6, 3, 7));
  const cd = i32x4.add(v128.shuffle<i32>(c, d, 0, 4, 1, 5), v128.shuffle<i32>(c, d, 2, 6, 3, 7));
  return i32x4.add(v128.shuffle<i32>(ab, cd, 0, 1, 4, 5), v128.shuffle<i32>(ab, cd, 2, 3, 6, 7));
}
