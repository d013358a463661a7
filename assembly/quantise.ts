import { codesAt, directionAt } from "./codes";
import { addProduct, at, dot, rowAt, sumLanes } from "./vector";

/** Below this a vector's squared length loses its precision in f32, so it counts as zero. */
const SMALLEST_NORM: f32 = 1e-15;

function normOf(vector: usize, width: i32): f32 {
  const norm = sqrt(dot(vector, vector, width));
  return norm < SMALLEST_NORM ? 0 : norm;
}

function largestMagnitude(vector: usize, width: i32): f32 {
  let most = f32x4.splat(0);
  for (let i = 0; i < width; i += 4) most = f32x4.pmax(most, f32x4.abs(v128.load(at(vector, i))));
  most = f32x4.pmax(most, v128.shuffle<f32>(most, most, 2, 3, 0, 1));
  return max(f32x4.extract_lane(most, 0), f32x4.extract_lane(most, 1));
}

function toInt16(wholeNumbers: v128): v128 {
  const integers = i32x4.trunc_sat_f32x4_s(wholeNumbers);
  return i16x8.narrow_i32x4_s(integers, integers);
}

/**
 * Rounds each row y to int8 codes c, and stores |y| and the scale s = |y|² / (c · y). With that scale the error
 * s·c − y is at right angles to y, so it fades for the queries nearest to y, which are the ones that rank it.
 * The block's largest |s·c − y| / |y| goes to `errors[block]`. A row of codes is padded to a multiple of 16.
 */
export function quantiseBlock(
  _: usize,
  block: i32,
  from: i32,
  to: i32,
  rows: usize,
  width: i32,
  codes: usize,
  scales: usize,
  norms: usize,
  errors: usize,
): void {
  let worst: f32 = 0;
  for (let row = from; row < to; row++) {
    const vector = rowAt(rows, row, width);
    const own = codesAt(codes, row, (width + 15) & ~15);
    v128.store(own + <usize>((width - 1) & ~15), i32x4.splat(0));
    const norm = normOf(vector, width);
    const stretch = f32x4.splat(norm > 0 ? 127 / largestMagnitude(vector, width) : 0);
    let along = f32x4.splat(0);
    let squares = along;
    for (let i = 0; i < width; i += 4) {
      const values = v128.load(at(vector, i));
      const rounded = f32x4.nearest(f32x4.mul(values, stretch));
      along = addProduct(along, rounded, values);
      squares = addProduct(squares, rounded, rounded);
      const halves = inline.always(toInt16(rounded));
      v128.store32_lane(own + <usize>i, i8x16.narrow_i16x8_s(halves, halves), 0);
    }
    const unitScale: f32 = norm > 0 ? norm / sumLanes(along) : 0;
    store<f32>(at(scales, row), unitScale * norm);
    store<f32>(at(norms, row), norm);
    worst = max(worst, unitScale * unitScale * sumLanes(squares) - 1);
  }
  store<f32>(at(errors, block), sqrt(worst));
}

/** Scales each row to a length of 32,767 and rounds it to int16, so that no product with int8 codes overflows. */
export function quantiseDirections(rows: usize, count: i32, width: i32, directions: usize, norms: usize): void {
  for (let row = 0; row < count; row++) {
    const vector = rowAt(rows, row, width);
    const norm = normOf(vector, width);
    const stretch = f32x4.splat(norm > 0 ? 32767 / norm : 0);
    for (let i = 0; i < width; i += 4) {
      const rounded = f32x4.nearest(f32x4.mul(v128.load(at(vector, i)), stretch));
      v128.store64_lane(directionAt(directions, row, width) + (i << 1), inline.always(toInt16(rounded)), 0);
    }
    store<f32>(at(norms, row), norm);
  }
}
