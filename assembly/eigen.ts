// The eigenvectors of a symmetric matrix: Householder reflections make it tridiagonal, and implicit QR steps with
// Wilkinson's shift finish it (Golub and Van Loan, Matrix Computations, section 8.3).
import { addScaled, at, clear, dot, rowAt } from "./vector";

const PRECISION: f64 = 1e-8;
const STEPS_PER_VALUE: i32 = 30;

/**
 * Destroys `matrix`, whose rows and columns from `size` on are zero, and fills the rows of `basis` with its
 * eigenvectors. Eigenvalues below 0 are rounding error in a Gram matrix, and become 0. `scratch` holds 6 vectors.
 */
export function diagonalise(matrix: usize, size: i32, width: i32, values: usize, basis: usize, scratch: usize): void {
  clear(basis, width * width);
  for (let d = 0; d < width; d++) store<f32>(cell(basis, d, d, width), 1);
  for (let column = 0; column < size - 2; column++) reflect(matrix, column, size, width, basis, scratch);

  const main = rowAt(scratch, 2, width);
  const beside = rowAt(scratch, 4, width);
  let norm: f64 = 0;
  for (let d = 0; d < size; d++) {
    set(main, d, load<f32>(cell(matrix, d, d, width)));
    set(beside, d, d + 1 < size ? load<f32>(cell(matrix, d, d + 1, width)) : 0);
    norm = max(norm, abs(get(main, d)) + abs(get(beside, d)));
  }
  for (let last = size - 1, steps = size * STEPS_PER_VALUE; last > 0 && steps > 0; steps--) {
    let first = last;
    while (first > 0 && abs(get(beside, first - 1)) > norm * PRECISION) first--;
    if (first === last) last--;
    else chaseBulge(main, beside, first, last, basis, width);
  }
  clear(values, width);
  for (let d = 0; d < size; d++) store<f32>(at(values, d), <f32>max(get(main, d), 0));
}

function cell(matrix: usize, row: i32, column: i32, width: i32): usize {
  return at(rowAt(matrix, row, width), column);
}

function get(array: usize, index: i32): f64 {
  return load<f64>(at(array, 2 * index));
}

function set(array: usize, index: i32, value: f64): void {
  store<f64>(at(array, 2 * index), value);
}

/** A ← H·A·H and basis ← H·basis, for the H = I − 2·u uᵀ that clears row `column` beyond its first neighbour. */
function reflect(matrix: usize, column: i32, size: i32, width: i32, basis: usize, scratch: usize): void {
  const row = rowAt(matrix, column, width);
  const next = column + 1;
  let squares: f64 = 0;
  for (let d = next; d < size; d++) squares += <f64>load<f32>(at(row, d)) * <f64>load<f32>(at(row, d));
  if (squares === 0) return;
  const head = <f64>load<f32>(at(row, next));
  const norm = copysign(sqrt(squares), head);
  const length = sqrt(2 * (squares + head * norm));
  const u = scratch;
  const p = rowAt(scratch, 1, width);
  clear(u, 2 * width);
  for (let d = next; d < size; d++)
    store<f32>(at(u, d), <f32>((d === next ? head + norm : load<f32>(at(row, d))) / length));
  store<f32>(at(row, next), <f32>-norm);

  // With p = A·u − (uᵀ·A·u)·u, H·A·H = A − 2·u pᵀ − 2·p uᵀ.
  for (let d = next; d < size; d++) store<f32>(at(p, d), dot(rowAt(matrix, d, width), u, width));
  addScaled(p, u, -dot(p, u, width), width);
  for (let d = next; d < size; d++) {
    addScaled(rowAt(matrix, d, width), p, -2 * load<f32>(at(u, d)), width);
    addScaled(rowAt(matrix, d, width), u, -2 * load<f32>(at(p, d)), width);
  }
  clear(p, width);
  for (let d = next; d < size; d++) addScaled(p, rowAt(basis, d, width), load<f32>(at(u, d)), width);
  for (let d = next; d < size; d++) addScaled(rowAt(basis, d, width), p, -2 * load<f32>(at(u, d)), width);
}

/** One implicit QR step on the unreduced rows from `first` to `last`. */
function chaseBulge(main: usize, beside: usize, first: i32, last: i32, basis: usize, width: i32): void {
  const half = (get(main, last - 1) - get(main, last)) / 2;
  const corner = get(beside, last - 1) * get(beside, last - 1);
  const shift = get(main, last) - corner / (half + copysign(sqrt(half * half + corner), half));
  let lead = get(main, first) - shift;
  let bulge = get(beside, first);
  for (let d = first; d < last; d++) {
    const radius = sqrt(lead * lead + bulge * bulge);
    const cosine = radius > 0 ? lead / radius : 1;
    const sine = radius > 0 ? bulge / radius : 0;
    if (d > first) set(beside, d - 1, radius);
    const upper = get(main, d);
    const lower = get(main, d + 1);
    const between = get(beside, d);
    const moved = sine * (sine * (lower - upper) + 2 * cosine * between);
    set(main, d, upper + moved);
    set(main, d + 1, lower - moved);
    lead = cosine * sine * (lower - upper) + (cosine * cosine - sine * sine) * between;
    set(beside, d, lead);
    if (d + 1 < last) {
      bulge = sine * get(beside, d + 1);
      set(beside, d + 1, cosine * get(beside, d + 1));
    }
    rotatePair(rowAt(basis, d, width), rowAt(basis, d + 1, width), <f32>cosine, <f32>sine, width);
  }
}

function rotatePair(upper: usize, lower: usize, cosine: f32, sine: f32, width: i32): void {
  const c = f32x4.splat(cosine);
  const s = f32x4.splat(sine);
  for (let i: usize = 0, end = at(0, width); i < end; i += 16) {
    const a = v128.load(upper + i);
    const b = v128.load(lower + i);
    v128.store(upper + i, f32x4.add(f32x4.mul(c, a), f32x4.mul(s, b)));
    v128.store(lower + i, f32x4.sub(f32x4.mul(c, b), f32x4.mul(s, a)));
  }
}
