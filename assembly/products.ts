// Many dot products at once. A 4 × 8 tile keeps eight accumulators in registers and has no branch in its inner loop.
import { addProduct, at, rowAt } from "./vector";

const TILE_COLUMNS: i32 = 8;

/** Lays vectors out for `scoreTiles`: eight at a time, element by element. `tiles` holds `count` rounded up to 8. */
export function transposeTiles(vectors: usize, count: i32, width: i32, tiles: usize): void {
  for (let index = 0; index < ((count + 7) & ~7); index++) {
    const vector = rowAt(vectors, index, width);
    const column = at(rowAt(tiles, index & ~7, width), index & 7);
    for (let d = 0; d < width; d++) store<f32>(at(column, d << 3), index < count ? load<f32>(at(vector, d)) : 0);
  }
}

/**
 * scores[i][j] = rows[i] · vector j of `tiles`. A row of `scores` has 8 · `tileCount` values.
 * About 32 rows a call stay in the first-level cache.
 */
export function scoreTiles(rows: usize, count: i32, width: i32, tiles: usize, tileCount: i32, scores: usize): void {
  const columns = tileCount * TILE_COLUMNS;
  for (let column = 0; column < columns; column += TILE_COLUMNS) {
    for (let first = 0; first < count; first += 4) {
      const out = at(rowAt(scores, first, columns), column);
      scoreTile(rowAt(rows, first, width), min(count - first, 4), width, rowAt(tiles, column, width), out, columns);
    }
  }
}

function scoreTile(a: usize, count: i32, width: i32, tile: usize, out: usize, columns: i32): void {
  // Past the last row, the last row is scored again.
  let b = rowAt(a, min(1, count - 1), width);
  let c = rowAt(a, min(2, count - 1), width);
  let d = rowAt(a, min(3, count - 1), width);
  let aLow = f32x4.splat(0);
  let aHigh = aLow;
  let bLow = aLow;
  let bHigh = aLow;
  let cLow = aLow;
  let cHigh = aLow;
  let dLow = aLow;
  let dHigh = aLow;
  const end = at(a, width);
  do {
    const low = v128.load(tile);
    const high = v128.load(tile, 16);
    let factor = v128.load32_splat(a);
    aLow = addProduct(aLow, factor, low);
    aHigh = addProduct(aHigh, factor, high);
    factor = v128.load32_splat(b);
    bLow = addProduct(bLow, factor, low);
    bHigh = addProduct(bHigh, factor, high);
    factor = v128.load32_splat(c);
    cLow = addProduct(cLow, factor, low);
    cHigh = addProduct(cHigh, factor, high);
    factor = v128.load32_splat(d);
    dLow = addProduct(dLow, factor, low);
    dHigh = addProduct(dHigh, factor, high);
    tile += 32;
    a += 4;
    b += 4;
    c += 4;
    d += 4;
  } while (a < end);
  storeEight(out, aLow, aHigh);
  storeEight(rowAt(out, min(1, count - 1), columns), bLow, bHigh);
  storeEight(rowAt(out, min(2, count - 1), columns), cLow, cHigh);
  storeEight(rowAt(out, min(3, count - 1), columns), dLow, dHigh);
}

function storeEight(target: usize, low: v128, high: v128): void {
  v128.store(target, low);
  v128.store(target, high, 16);
}
