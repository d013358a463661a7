// The Gram matrix Σ y yᵀ, in 4 × 8 tiles of its lower triangle.
import { addProduct, addScaled, at, clear, rowAt } from "./vector";

/** Rows taken at a time, so that every tile finds them in the first-level cache. */
export const GRAM_ROWS: i32 = 48;

/** Adds to the lower triangle of `gram`, and to some cells above it. `mirror` completes the matrix. */
export function addGram(vectors: usize, count: i32, width: i32, gram: usize): void {
  for (let first = 0; first < count; first += GRAM_ROWS) {
    const start = rowAt(vectors, first, width);
    const rows = min(count - first, GRAM_ROWS);
    for (let i = 0; i < width; i += 4) {
      for (let j = 0; j <= i; j += 8) {
        addTile(at(start, i), width, at(start, j), width, rows, at(rowAt(gram, i, width), j), j + 8 <= width);
      }
    }
  }
}

/**
 * out += leftᵀ·right, for 4 columns of `left` and 8 of `right`. `out` is as wide as `right`. Where the tile's right
 * half lies outside the matrix, it reads up to 16 bytes past a row and is not stored.
 */
export function addTile(
  left: usize,
  leftWidth: i32,
  right: usize,
  width: i32,
  rows: i32,
  out: usize,
  whole: bool,
): void {
  let aLow = f32x4.splat(0);
  let aHigh = aLow;
  let bLow = aLow;
  let bHigh = aLow;
  let cLow = aLow;
  let cHigh = aLow;
  let dLow = aLow;
  let dHigh = aLow;
  const stride = at(0, width);
  const leftStride = at(0, leftWidth);
  const end = rowAt(left, rows, leftWidth);
  do {
    const low = v128.load(right);
    const high = v128.load(right, 16);
    let factor = v128.load32_splat(left);
    aLow = addProduct(aLow, factor, low);
    aHigh = addProduct(aHigh, factor, high);
    factor = v128.load32_splat(left, 4);
    bLow = addProduct(bLow, factor, low);
    bHigh = addProduct(bHigh, factor, high);
    factor = v128.load32_splat(left, 8);
    cLow = addProduct(cLow, factor, low);
    cHigh = addProduct(cHigh, factor, high);
    factor = v128.load32_splat(left, 12);
    dLow = addProduct(dLow, factor, low);
    dHigh = addProduct(dHigh, factor, high);
    left += leftStride;
    right += stride;
  } while (left < end);
  inline.always(addColumn(out, stride, aLow, bLow, cLow, dLow));
  if (whole) inline.always(addColumn(out + 16, stride, aHigh, bHigh, cHigh, dHigh));
}

function addColumn(out: usize, stride: usize, a: v128, b: v128, c: v128, d: v128): void {
  v128.store(out, f32x4.add(v128.load(out), a));
  v128.store(out + stride, f32x4.add(v128.load(out + stride), b));
  v128.store(out + 2 * stride, f32x4.add(v128.load(out + 2 * stride), c));
  v128.store(out + 3 * stride, f32x4.add(v128.load(out + 3 * stride), d));
}

/** Copies the lower triangle over the upper one, four rows by four columns at a time. */
export function mirror(matrix: usize, width: i32): void {
  const stride = at(0, width);
  for (let i = 0; i < width; i += 4) {
    for (let j = 0; j <= i; j += 4) {
      const source = at(rowAt(matrix, i, width), j);
      const target = at(rowAt(matrix, j, width), i);
      const a = v128.load(source);
      const b = v128.load(source + stride);
      const c = v128.load(source + 2 * stride);
      const d = v128.load(source + 3 * stride);
      const abLow = v128.shuffle<f32>(a, b, 0, 4, 1, 5);
      const abHigh = v128.shuffle<f32>(a, b, 2, 6, 3, 7);
      const cdLow = v128.shuffle<f32>(c, d, 0, 4, 1, 5);
      const cdHigh = v128.shuffle<f32>(c, d, 2, 6, 3, 7);
      v128.store(target, v128.shuffle<f32>(abLow, cdLow, 0, 1, 4, 5));
      v128.store(target + stride, v128.shuffle<f32>(abLow, cdLow, 2, 3, 6, 7));
      v128.store(target + 2 * stride, v128.shuffle<f32>(abHigh, cdHigh, 0, 1, 4, 5));
      v128.store(target + 3 * stride, v128.shuffle<f32>(abHigh, cdHigh, 2, 3, 6, 7));
    }
  }
}

/** One block's own Gram matrix. Blocks do not depend on the number of threads, so neither does their sum. */
export function gramBlock(_: usize, block: i32, from: i32, to: i32, vectors: usize, width: i32, parts: usize): void {
  const part = rowAt(parts, block, width * width);
  clear(part, width * width);
  addGram(rowAt(vectors, from, width), to - from, width, part);
}

/** gram = scale · Σ parts, as a whole symmetric matrix. */
export function sumGrams(parts: usize, count: i32, width: i32, scale: f32, gram: usize): void {
  clear(gram, width * width);
  for (let part = 0; part < count; part++) addScaled(gram, rowAt(parts, part, width * width), scale, width * width);
  mirror(gram, width);
}
