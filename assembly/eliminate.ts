// Gaussian elimination for the dual's small systems. It needs no root, and no sum across lanes until its last loop.
import { addProduct, at, clear, rowAt, sumLanes } from "./vector";

/** target += factor · source, over the first `length` values and up to three more. */
function addPrefix(target: usize, source: usize, factor: v128, length: i32): void {
  for (let i: usize = 0, end = at(0, length); i < end; i += 16) {
    v128.store(target + i, addProduct(v128.load(target + i), factor, v128.load(source + i)));
  }
}

/**
 * b ← A⁻¹·b, with zeros up to `stride`, for a well-conditioned positive definite matrix. It needs the lower triangle,
 * with finite values up to each row's next multiple of 4, and destroys it. `scratch` holds 2 · `size` values.
 */
export function eliminate(matrix: usize, size: i32, stride: i32, b: usize, scratch: usize): void {
  for (let j = size - 1; j >= 0; j--) {
    const pivotRow = rowAt(matrix, j, stride);
    const negated: f32 = -1 / load<f32>(at(pivotRow, j));
    const share = load<f32>(at(b, j)) * negated;
    store<f32>(at(scratch, 2 * j), negated);
    store<f32>(at(scratch, 2 * j), share, 4);
    for (let i = j - 1; i >= 0; i--) {
      const factor = f32x4.mul(v128.load32_splat(at(pivotRow, i)), f32x4.splat(negated));
      inline.always(addPrefix(rowAt(matrix, i, stride), pivotRow, factor, i + 1));
    }
    inline.always(addPrefix(b, pivotRow, f32x4.splat(share), j));
  }
  clear(b, stride);
  for (let j = 0; j < size; j++) {
    const row = rowAt(matrix, j, stride);
    let known = f32x4.splat(0);
    for (let i: usize = 0, end = at(0, j); i < end; i += 16) {
      known = addProduct(known, v128.load(row + i), v128.load(b + i));
    }
    const value = sumLanes(known) * load<f32>(at(scratch, 2 * j)) - load<f32>(at(scratch, 2 * j), 4);
    const lane = i32x4.eq(i32x4(0, 1, 2, 3), i32x4.splat(j & 3));
    // A whole vector is stored, since loading one straight after a narrower store is slow.
    v128.store(at(b, j & ~3), v128.bitselect(f32x4.splat(value), v128.load(at(b, j & ~3)), lane));
  }
}
