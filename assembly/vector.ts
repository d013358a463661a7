// Operations on f32 vectors. A vector is a pointer and a width, and every width is a multiple of 4.

/** The address of element `index` in an array of 4-byte values. */
export function at(array: usize, index: i32): usize {
  return array + ((<usize>index) << 2);
}

/** The address of row `row` in a row-major matrix. */
export function rowAt(matrix: usize, row: i32, width: i32): usize {
  return matrix + <usize>row * ((<usize>width) << 2);
}

/** sum + a·b. The plain builds round twice, which is the same on every machine. */
export function addProduct(sum: v128, a: v128, b: v128): v128 {
  return ASC_FEATURE_RELAXED_SIMD ? f32x4.relaxed_madd(a, b, sum) : f32x4.add(sum, f32x4.mul(a, b));
}

export function sumLanes(v: v128): f32 {
  const pairs = f32x4.add(v, v128.shuffle<f32>(v, v, 2, 3, 0, 1));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

/** Lane i of the result is the sum of the lanes of argument i, added in the same order as `sumLanes`. */
export function sumLanesOfFour(a: v128, b: v128, c: v128, d: v128): v128 {
  const ab = f32x4.add(v128.shuffle<f32>(a, b, 0, 4, 1, 5), v128.shuffle<f32>(a, b, 2, 6, 3, 7));
  const cd = f32x4.add(v128.shuffle<f32>(c, d, 0, 4, 1, 5), v128.shuffle<f32>(c, d, 2, 6, 3, 7));
  return f32x4.add(v128.shuffle<f32>(ab, cd, 0, 1, 4, 5), v128.shuffle<f32>(ab, cd, 2, 3, 6, 7));
}

export function dot(a: usize, b: usize, width: i32): f32 {
  let sum = f32x4.splat(0);
  for (let i: usize = 0, end = at(0, width); i < end; i += 16) {
    sum = addProduct(sum, v128.load(a + i), v128.load(b + i));
  }
  return sumLanes(sum);
}

/** target += factor · source */
export function addScaled(target: usize, source: usize, factor: f32, width: i32): void {
  const factors = f32x4.splat(factor);
  for (let i: usize = 0, end = at(0, width); i < end; i += 16) {
    v128.store(target + i, addProduct(v128.load(target + i), factors, v128.load(source + i)));
  }
}

export function scale(target: usize, factor: f32, width: i32): void {
  for (let i: usize = 0, end = at(0, width); i < end; i += 16) {
    v128.store(target + i, f32x4.mul(v128.load(target + i), f32x4.splat(factor)));
  }
}

/** Short vectors are cleared and copied in a loop, because `memory.fill` and `memory.copy` call out of the module. */
export function clear(target: usize, width: i32): void {
  for (let i: usize = 0, end = at(0, width); i < end; i += 16) v128.store(target + i, f32x4.splat(0));
}

export function copy(target: usize, source: usize, width: i32): void {
  for (let i: usize = 0, end = at(0, width); i < end; i += 16) v128.store(target + i, v128.load(source + i));
}

/** 1 / v, or 0 where v is too small to have one. */
export function reciprocal(v: v128): v128 {
  return v128.and(f32x4.div(f32x4.splat(1), v), f32x4.gt(v, f32x4.splat(1e-30)));
}
