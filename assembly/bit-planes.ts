// Rows in one to three bits a value, as planes of one bit. A row of a plane is `width` ÷ 8 bytes, lowest bit first.
// The first plane is tiled: sixteen rows at a time, byte by byte, so that one swizzle looks up four bits of them all.
import { codesAt } from "./codes";
import { addProduct, at, sumLanes } from "./vector";

/** Four values as levels from 0 to 7, before any is cut off. */
function levelsOf(four: v128, scale: v128, means: usize, perStep: usize): v128 {
  const centred = f32x4.sub(f32x4.mul(f32x4.convert_i32x4_s(four), scale), v128.load(means));
  return i32x4.trunc_sat_f32x4_s(f32x4.add(f32x4.mul(centred, v128.load(perStep)), f32x4.splat(4)));
}

function eightLevels(codes: usize, scale: v128, means: usize, perStep: usize): v128 {
  const eight = v128.load8x8_s(codes);
  const low = inline.always(levelsOf(i32x4.extend_low_i16x8_s(eight), scale, means, perStep));
  const high = inline.always(levelsOf(i32x4.extend_high_i16x8_s(eight), scale, means + 16, perStep + 16));
  return i16x8.narrow_i32x4_s(low, high);
}

/**
 * Cuts each value of scales[i] · codes[i] into the level ⌊(value − mean) · perStep⌋ + 4, from 0 to 7. Its highest bit
 * goes to row `first` + i of `signs`, and its next `finerPlanes` to that of `finer`, a plane after another.
 */
export function cutIntoPlanes(
  codes: usize,
  scales: usize,
  count: i32,
  width: i32,
  means: usize,
  perStep: usize,
  signs: usize,
  finer: usize,
  finerPlanes: i32,
  first: i32,
): void {
  const bytes = width >> 3;
  for (let row = 0; row < count; row++) {
    const scale = v128.load32_splat(at(scales, row));
    const place = first + row;
    for (let d = 0; d < width; d += 16) {
      const own = codesAt(codes, row, width) + <usize>d;
      const low = eightLevels(own, scale, at(means, d), at(perStep, d));
      const high = eightLevels(own + 8, scale, at(means, d + 8), at(perStep, d + 8));
      const levels = i8x16.min_u(i8x16.narrow_i16x8_u(low, high), i8x16.splat(7));
      const highest = i8x16.bitmask(i8x16.shl(levels, 5));
      const sign = codesAt(signs, place & ~15, bytes) + <usize>(2 * d + (place & 15));
      store<u8>(sign, highest);
      store<u8>(sign, highest >> 8, 16);
      for (let plane = 0; plane < finerPlanes; plane++) {
        const target = codesAt(finer, place * finerPlanes + plane, bytes) + <usize>(d >> 3);
        store<u16>(target, i8x16.bitmask(i8x16.shl(levels, 6 + plane)));
      }
    }
  }
}

function lookUp(byte: usize, tables: usize): v128 {
  const bits = v128.load(byte);
  const nibble = i8x16.splat(15);
  const low = v128.swizzle(v128.load(tables), v128.and(bits, nibble));
  return i8x16.add(low, v128.swizzle(v128.load(tables, 16), v128.and(i16x8.shr_u(bits, 4), nibble)));
}

/**
 * sums[i] (u16) = Σ tables[g][the bits of row i in group g], over groups of four bits (André et al. 2015). A table's
 * sixteen entries are bytes below 64. `count` is a multiple of 16.
 */
export function scanSigns(signs: usize, count: i32, width: i32, tables: usize, sums: usize): void {
  const tablesEnd = at(tables, width);
  for (const end = sums + ((<usize>count) << 1); sums < end; sums += 32) {
    let pairs = i16x8.splat(0);
    let odd = pairs;
    for (let table = tables; table < tablesEnd; table += 64, signs += 32) {
      const found = i8x16.add(inline.always(lookUp(signs, table)), inline.always(lookUp(signs + 16, table + 32)));
      pairs = i16x8.add(pairs, found);
      odd = i16x8.add(odd, i16x8.shr_u(found, 8));
    }
    const even = i16x8.sub(pairs, i16x8.shl(odd, 8));
    v128.store(sums, v128.shuffle<i16>(even, odd, 0, 8, 1, 9, 2, 10, 3, 11));
    v128.store(sums, v128.shuffle<i16>(even, odd, 4, 12, 5, 13, 6, 14, 7, 15), 16);
  }
}

/** Lists the rows whose sum is at least `least`, and returns how many they are. */
export function rowsReaching(sums: usize, count: i32, least: i32, rows: usize): i32 {
  let listed = 0;
  for (let row = 0; row < count; row += 8) {
    const reached = i16x8.ge_u(v128.load(sums + ((<usize>row) << 1)), i16x8.splat(<i16>least));
    for (let lanes = i16x8.bitmask(reached) & ((1 << min(count - row, 8)) - 1); lanes !== 0; lanes &= lanes - 1) {
      store<i32>(at(rows, listed++), row + ctz(lanes));
    }
  }
  return listed;
}

/** Σ weights[d] · bit d, over one row of a plane. */
function sumOfSet(row: usize, weights: usize, width: i32): v128 {
  let low = f32x4.splat(0);
  let high = low;
  for (const end = at(weights, width); weights < end; weights += 32) {
    const bits = v128.load8_splat(row++);
    low = f32x4.add(low, v128.andnot(v128.load(weights), isClear(bits, i32x4(1, 2, 4, 8))));
    high = f32x4.add(high, v128.andnot(v128.load(weights, 16), isClear(bits, i32x4(16, 32, 64, 128))));
  }
  return f32x4.add(low, high);
}

function isClear(bits: v128, masks: v128): v128 {
  return i32x4.eq(v128.and(bits, masks), i32x4.splat(0));
}

/** sums[i] = Σ weights[d] · (2 · its second bit + its third), for `count` rows of `finer`. */
export function scoreFiner(finer: usize, count: i32, width: i32, planes: i32, weights: usize, sums: usize): void {
  for (let row = 0; row < count; row++) {
    let sum = f32x4.splat(0);
    for (let plane = 0; plane < planes; plane++) {
      const own = inline.always(sumOfSet(codesAt(finer, row * planes + plane, width >> 3), weights, width));
      sum = addProduct(sum, f32x4.splat(plane === 0 ? 2 : 1), own);
    }
    store<f32>(at(sums, row), sumLanes(sum));
  }
}
