// Passes over a row's neighbours, a batch at a time.
import { FETCH_BATCH, fetchBatch } from "./fetch";
import { addSquares, addVectors, dotFour } from "./gather";
import { System } from "./system";
import { addProduct, at, clear, sumLanes } from "./vector";

/** How many neighbours stand for all in `estimateSquares`. */
const SAMPLE: i32 = 16;

/** y·v for the four neighbours from `j` on. */
function fittedFour(system: System, j: i32, v: usize): v128 {
  const four = at(system.neighbours, j);
  const width = system.width;
  return inline.always(dotFour(four, v, width));
}

/** sum += Σ (share·t − w·(y·v))·y: with a share of 1 the neighbours' part of the residual, with 0 that of −A·v. */
export function addResidual(system: System, v: usize, share: f32, sum: usize): void {
  const factors = system.rows;
  for (let first = 0; first < system.count; first += FETCH_BATCH) {
    const count = fetchBatch(system, first);
    for (let j = first; j < first + count; j += 4) {
      const fitted = f32x4.mul(v128.load(at(system.weights, j)), inline.always(fittedFour(system, j, v)));
      const wanted = f32x4.mul(v128.load(at(system.targets, j)), f32x4.splat(share));
      v128.store(at(factors, j - first), f32x4.sub(wanted, fitted));
    }
    addVectors(at(system.neighbours, first), factors, count, sum, system.width);
  }
}

/** Σ w·(y·v − share·t)² */
export function sumSquares(system: System, v: usize, share: f32): f32 {
  let sum = f32x4.splat(0);
  for (let first = 0; first < system.count; first += FETCH_BATCH) {
    for (let j = first, end = first + fetchBatch(system, first); j < end; j += 4) {
      const wanted = f32x4.mul(v128.load(at(system.targets, j)), f32x4.splat(share));
      const gap = f32x4.sub(inline.always(fittedFour(system, j, v)), wanted);
      sum = addProduct(sum, f32x4.mul(gap, gap), v128.load(at(system.weights, j)));
    }
  }
  return sumLanes(sum);
}

/** sum = Σ factor·y */
export function combine(system: System, factors: usize, sum: usize): void {
  clear(sum, system.width);
  for (let first = 0; first < system.count; first += FETCH_BATCH) {
    addVectors(at(system.neighbours, first), at(factors, first), fetchBatch(system, first), sum, system.width);
  }
}

/** squares = Σ w·y² */
export function findSquares(system: System): void {
  clear(system.squares, system.width);
  for (let first = 0; first < system.count; first += FETCH_BATCH) {
    const count = fetchBatch(system, first);
    addSquares(at(system.neighbours, first), at(system.weights, first), count, system.squares, system.width);
  }
}

/** squares ≈ Σ w·y², from evenly spaced neighbours. A preconditioner needs no more, and this spares a pass. */
export function estimateSquares(system: System): void {
  const count = min(system.count, SAMPLE);
  const list = system.rows;
  const factors = at(list, SAMPLE);
  const stride = <f32>system.count / <f32>count;
  for (let i = 0; i < count; i++) {
    const j = <i32>(<f32>i * stride);
    store<usize>(at(list, i), load<usize>(at(system.neighbours, j)));
    store<f32>(at(factors, i), load<f32>(at(system.weights, j)) * stride);
  }
  clear(system.squares, system.width);
  addSquares(list, factors, count, system.squares, system.width);
}
