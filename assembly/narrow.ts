// Vectors at half their size, for neighbours that come from beyond the cache. Each value keeps its high 16 bits
// (bfloat16). Of eight values, the first four are the high halves of four words, and the others are the low halves.
import { addProduct, at, sumLanesOfFour } from "./vector";

export function firstFour(eight: v128): v128 {
  return v128.and(eight, i32x4.splat(0xffff0000));
}

export function lastFour(eight: v128): v128 {
  return i32x4.shl(eight, 16);
}

/** `width` is a multiple of 8. */
export function narrowVector(target: usize, source: usize, width: i32): void {
  const half = i32x4.splat(0x8000);
  for (const end = at(source, width); source < end; source += 32, target += 16) {
    const first = firstFour(i32x4.add(v128.load(source), half));
    v128.store(target, v128.or(first, i32x4.shr_u(i32x4.add(v128.load(source, 16), half), 16)));
  }
}

/** As `dotFour`. */
export function dotFourNarrow(four: usize, vector: usize, width: i32): v128 {
  const a = load<usize>(four);
  const b = load<usize>(four, 4);
  const c = load<usize>(four, 8);
  const d = load<usize>(four, 12);
  let firstA = f32x4.splat(0);
  let firstB = firstA;
  let firstC = firstA;
  let firstD = firstA;
  let lastA = firstA;
  let lastB = firstA;
  let lastC = firstA;
  let lastD = firstA;
  let i: usize = 0;
  const end = at(vector, width);
  do {
    const first = v128.load(vector);
    const last = v128.load(vector, 16);
    let eight = v128.load(a + i);
    firstA = addProduct(firstA, first, firstFour(eight));
    lastA = addProduct(lastA, last, lastFour(eight));
    eight = v128.load(b + i);
    firstB = addProduct(firstB, first, firstFour(eight));
    lastB = addProduct(lastB, last, lastFour(eight));
    eight = v128.load(c + i);
    firstC = addProduct(firstC, first, firstFour(eight));
    lastC = addProduct(lastC, last, lastFour(eight));
    eight = v128.load(d + i);
    firstD = addProduct(firstD, first, firstFour(eight));
    lastD = addProduct(lastD, last, lastFour(eight));
    i += 16;
    vector += 32;
  } while (vector < end);
  const sumA = f32x4.add(firstA, lastA);
  const sumB = f32x4.add(firstB, lastB);
  return inline.always(sumLanesOfFour(sumA, sumB, f32x4.add(firstC, lastC), f32x4.add(firstD, lastD)));
}
