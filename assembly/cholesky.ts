// A = L·Lᵀ for a symmetric matrix whose rows are `stride` values apart, a multiple of 4.
import { addProduct, at, rowAt, sumLanes } from "./vector";

/** A pivot below this share of its diagonal cell is rounding error. Its variable is left at 0. */
const DEPENDENT: f32 = 1e-6;

/** The dot product of the first `length` values, for any length. */
function dotPrefix(a: usize, b: usize, length: i32): f32 {
  let lanes = f32x4.splat(0);
  let i: usize = 0;
  for (const whole = at(0, length & ~3); i < whole; i += 16) {
    lanes = addProduct(lanes, v128.load(a + i), v128.load(b + i));
  }
  const inside = i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(length & 3));
  return sumLanes(f32x4.add(lanes, v128.and(inside, f32x4.mul(v128.load(a + i), v128.load(b + i)))));
}

/** Overwrites the lower triangle with L, keeping the reciprocals of its diagonal. Cells of a column are independent. */
export function factorise(matrix: usize, size: i32, stride: i32): void {
  for (let j = 0; j < size; j++) {
    const rowJ = rowAt(matrix, j, stride);
    const cell = load<f32>(at(rowJ, j));
    const pivot = cell - inline.always(dotPrefix(rowJ, rowJ, j));
    const inverse: f32 = pivot > max<f32>(cell * DEPENDENT, 1e-30) ? 1 / sqrt<f32>(pivot) : 0;
    store<f32>(at(rowJ, j), inverse);
    for (let i = j + 1; i < size; i++) {
      const rowI = rowAt(matrix, i, stride);
      store<f32>(at(rowI, j), (load<f32>(at(rowI, j)) - inline.always(dotPrefix(rowI, rowJ, j))) * inverse);
    }
  }
}

/** b ← A⁻¹·b, given the factorised matrix. */
export function substitute(matrix: usize, size: i32, stride: i32, b: usize): void {
  for (let i = 0; i < size; i++) {
    const row = rowAt(matrix, i, stride);
    let value = load<f32>(at(b, i));
    for (let j = 0; j < i; j++) value -= load<f32>(at(row, j)) * load<f32>(at(b, j));
    store<f32>(at(b, i), value * load<f32>(at(row, i)));
  }
  for (let i = size - 1; i >= 0; i--) {
    const row = rowAt(matrix, i, stride);
    const value = load<f32>(at(b, i)) * load<f32>(at(row, i));
    store<f32>(at(b, i), value);
    for (let j = 0; j < i; j++) store<f32>(at(b, j), load<f32>(at(b, j)) - value * load<f32>(at(row, j)));
  }
}
