// The two loops that training spends its time in. Each reads vectors where they lie, through a list of addresses.
import { addProduct, at, sumLanesOfFour } from "./vector";

/** The dot products of `vector` with the four vectors whose addresses are at `four`. */
export function dotFour(four: usize, vector: usize, width: i32): v128 {
  let a = load<usize>(four);
  let b = load<usize>(four, 4);
  let c = load<usize>(four, 8);
  let d = load<usize>(four, 12);
  let sumA = f32x4.splat(0);
  let sumB = sumA;
  let sumC = sumA;
  let sumD = sumA;
  const end = at(vector, width);
  for (const lines = at(vector, width & ~15); vector < lines; vector += 64) {
    const v0 = v128.load(vector);
    const v1 = v128.load(vector, 16);
    const v2 = v128.load(vector, 32);
    const v3 = v128.load(vector, 48);
    sumA = inline.always(addLine(sumA, a, v0, v1, v2, v3));
    sumB = inline.always(addLine(sumB, b, v0, v1, v2, v3));
    sumC = inline.always(addLine(sumC, c, v0, v1, v2, v3));
    sumD = inline.always(addLine(sumD, d, v0, v1, v2, v3));
    a += 64;
    b += 64;
    c += 64;
    d += 64;
  }
  for (let i: usize = 0; vector + i < end; i += 16) {
    const v = v128.load(vector + i);
    sumA = addProduct(sumA, v, v128.load(a + i));
    sumB = addProduct(sumB, v, v128.load(b + i));
    sumC = addProduct(sumC, v, v128.load(c + i));
    sumD = addProduct(sumD, v, v128.load(d + i));
  }
  return inline.always(sumLanesOfFour(sumA, sumB, sumC, sumD));
}

/** sum + v·y over one cache line, lane by lane. */
function addLine(sum: v128, y: usize, v0: v128, v1: v128, v2: v128, v3: v128): v128 {
  const low = addProduct(f32x4.mul(v0, v128.load(y)), v1, v128.load(y, 16));
  const high = addProduct(f32x4.mul(v2, v128.load(y, 32)), v3, v128.load(y, 48));
  return f32x4.add(sum, f32x4.add(low, high));
}

/** sum += Σ factor·y, over the `count` vectors of `list`. There is at least one. */
export function addVectors(list: usize, factors: usize, count: i32, sum: usize, width: i32): void {
  inline.always(addStrips(list, factors, count, sum, width, false));
}

/** sum += Σ factor·y², element by element. */
export function addSquares(list: usize, factors: usize, count: i32, sum: usize, width: i32): void {
  inline.always(addStrips(list, factors, count, sum, width, true));
}

function addStrips(list: usize, factors: usize, count: i32, sum: usize, width: i32, squared: bool): void {
  let d = 0;
  for (; d + 32 <= width; d += 32) inline.always(addStrip(list, factors, count, sum, d, 8, squared));
  if (width & 16) {
    inline.always(addStrip(list, factors, count, sum, d, 4, squared));
    d += 16;
  }
  if (width - d === 12) inline.always(addStrip(list, factors, count, sum, d, 3, squared));
  else if (width - d === 8) inline.always(addStrip(list, factors, count, sum, d, 2, squared));
  else if (width - d === 4) inline.always(addStrip(list, factors, count, sum, d, 1, squared));
}

/** Adds 4 · `size` elements from `first` on, whose sums stay in registers. Constant arguments fold away. */
function addStrip(list: usize, factors: usize, count: i32, sum: usize, first: i32, size: i32, squared: bool): void {
  const out = at(sum, first);
  let s0 = v128.load(out);
  let s1 = size > 1 ? v128.load(out, 16) : s0;
  let s2 = size > 2 ? v128.load(out, 32) : s0;
  let s3 = size > 3 ? v128.load(out, 48) : s0;
  let s4 = size > 4 ? v128.load(out, 64) : s0;
  let s5 = size > 4 ? v128.load(out, 80) : s0;
  let s6 = size > 4 ? v128.load(out, 96) : s0;
  let s7 = size > 4 ? v128.load(out, 112) : s0;
  const end = at(list, count);
  do {
    const y = at(load<usize>(list), first);
    const factor = v128.load32_splat(factors);
    s0 = addProduct(s0, factor, power(v128.load(y), squared));
    if (size > 1) s1 = addProduct(s1, factor, power(v128.load(y, 16), squared));
    if (size > 2) s2 = addProduct(s2, factor, power(v128.load(y, 32), squared));
    if (size > 3) s3 = addProduct(s3, factor, power(v128.load(y, 48), squared));
    if (size > 4) {
      s4 = addProduct(s4, factor, power(v128.load(y, 64), squared));
      s5 = addProduct(s5, factor, power(v128.load(y, 80), squared));
      s6 = addProduct(s6, factor, power(v128.load(y, 96), squared));
      s7 = addProduct(s7, factor, power(v128.load(y, 112), squared));
    }
    list += 4;
    factors += 4;
  } while (list < end);
  v128.store(out, s0);
  if (size > 1) v128.store(out, s1, 16);
  if (size > 2) v128.store(out, s2, 32);
  if (size > 3) v128.store(out, s3, 48);
  if (size > 4) {
    v128.store(out, s4, 64);
    v128.store(out, s5, 80);
    v128.store(out, s6, 96);
    v128.store(out, s7, 112);
  }
}

function power(v: v128, squared: bool): v128 {
  return squared ? f32x4.mul(v, v) : v;
}
