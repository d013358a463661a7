// Passes over a row's neighbours, four at a time, reading their vectors where they lie.
import { System } from "./system";
import { addProduct, at, clear, sumLanes, sumLanesOfFour } from "./vector";

/** The dot products of `vector` with the four vectors whose addresses are at `four`. */
export function dotFour(four: usize, vector: usize, width: i32): v128 {
  const a = load<usize>(four);
  const b = load<usize>(four, 4);
  const c = load<usize>(four, 8);
  const d = load<usize>(four, 12);
  let sumA = f32x4.splat(0);
  let sumB = sumA;
  let sumC = sumA;
  let sumD = sumA;
  const end = at(0, width);
  let i: usize = 0;
  do {
    const v = v128.load(vector + i);
    sumA = addProduct(sumA, v, v128.load(a + i));
    sumB = addProduct(sumB, v, v128.load(b + i));
    sumC = addProduct(sumC, v, v128.load(c + i));
    sumD = addProduct(sumD, v, v128.load(d + i));
    i += 16;
  } while (i < end);
  return inline.always(sumLanesOfFour(sumA, sumB, sumC, sumD));
}

/** Adds those four vectors to `sum`, each times its lane of `factors`; or their squares. */
export function addFour(four: usize, factors: v128, sum: usize, width: i32, squared: bool): void {
  const a = load<usize>(four);
  const b = load<usize>(four, 4);
  const c = load<usize>(four, 8);
  const d = load<usize>(four, 12);
  const factorA = v128.shuffle<f32>(factors, factors, 0, 0, 0, 0);
  const factorB = v128.shuffle<f32>(factors, factors, 1, 1, 1, 1);
  const factorC = v128.shuffle<f32>(factors, factors, 2, 2, 2, 2);
  const factorD = v128.shuffle<f32>(factors, factors, 3, 3, 3, 3);
  const end = at(0, width);
  let i: usize = 0;
  do {
    const ab = addProduct(f32x4.mul(factorA, lanes(a + i, squared)), factorB, lanes(b + i, squared));
    const cd = addProduct(f32x4.mul(factorC, lanes(c + i, squared)), factorD, lanes(d + i, squared));
    v128.store(sum + i, f32x4.add(v128.load(sum + i), f32x4.add(ab, cd)));
    i += 16;
  } while (i < end);
}

function lanes(address: usize, squared: bool): v128 {
  const v = v128.load(address);
  return squared ? f32x4.mul(v, v) : v;
}

/** sum += Σ (share·t − w·(y·v))·y: with a share of 1 the neighbours' part of the residual, with 0 that of −A·v. */
export function addResidual(system: System, v: usize, share: f32, sum: usize): void {
  const width = system.width;
  for (let j: usize = 0, end = at(0, system.count); j < end; j += 16) {
    const four = system.neighbours + j;
    const fitted = f32x4.mul(v128.load(system.weights + j), inline.always(dotFour(four, v, width)));
    const wanted = f32x4.mul(v128.load(system.targets + j), f32x4.splat(share));
    inline.always(addFour(four, f32x4.sub(wanted, fitted), sum, width, false));
  }
}

/** Σ w·(y·v − share·t)² */
export function sumSquares(system: System, v: usize, share: f32): f32 {
  const width = system.width;
  let sum = f32x4.splat(0);
  for (let j: usize = 0, end = at(0, system.count); j < end; j += 16) {
    const wanted = f32x4.mul(v128.load(system.targets + j), f32x4.splat(share));
    const four = system.neighbours + j;
    const gap = f32x4.sub(inline.always(dotFour(four, v, width)), wanted);
    sum = addProduct(sum, f32x4.mul(gap, gap), v128.load(system.weights + j));
  }
  return sumLanes(sum);
}

/** sum = Σ factor·y */
export function combine(system: System, factors: usize, sum: usize): void {
  const width = system.width;
  clear(sum, width);
  for (let j: usize = 0, end = at(0, system.count); j < end; j += 16) {
    const four = system.neighbours + j;
    inline.always(addFour(four, v128.load(factors + j), sum, width, false));
  }
}

/** squares = Σ w·y² */
export function findSquares(system: System): void {
  const width = system.width;
  const squares = system.squares;
  clear(squares, width);
  for (let j: usize = 0, end = at(0, system.count); j < end; j += 16) {
    const four = system.neighbours + j;
    const weights = v128.load(system.weights + j);
    inline.always(addFour(four, weights, squares, width, true));
  }
}
