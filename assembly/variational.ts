// The half-step of fully factorised Bayesian matrix factorisation (Lim and Teh 2007; Kim and Choi 2014).
// A row has a mean x and a variance v for each factor, and for its bias in slot `rank`. A stored vector has 1 in
// that slot, which is how the other side needs it, and the bias is kept apart.
import { fetchRow } from "./fetch";
import { combine, findSquares, sumSquares } from "./neighbours";
import { findPriorMean, Prior } from "./prior";
import { listNeighbours, rowLength, rowStart, Side } from "./side";
import { solve } from "./solve";
import { endNeighbours, System } from "./system";
import { addProduct, at, clear, rowAt, sumLanes } from "./vector";

/**
 * Solves (Σ y yᵀ + diag(σ²/π + Σ w)) x = Σ (r − b)·y + (σ²/π)·m, then sets v = σ² / (σ²/π + Σ (y² + w)).
 * `precision` is σ²/π, and `noise` is σ² in each slot that has a variance and 0 in the others. With a `prior` of 0,
 * the prior mean m is 0. Row `block` of `totals` receives Σ ((x − m)² + v) for each slot and then, as an f64, the sum of
 * the expected squared errors. `means` is room for two vectors a block.
 */
export function variationalBlock(
  system: System,
  block: i32,
  from: i32,
  to: i32,
  own: Side,
  other: Side,
  ownBiases: usize,
  otherBiases: usize,
  ownVariances: usize,
  otherVariances: usize,
  rank: i32,
  steps: i32,
  precision: usize,
  noise: usize,
  totals: usize,
  prior: Prior,
  means: usize,
  overshoot: f32,
): void {
  const width = system.width;
  system.overshoot = overshoot;
  const moments = rowAt(totals, block, width + 4);
  let error: f64 = 0;
  const mean = rowAt(means, 2 * block, width);
  clear(moments, width);
  clear(mean, width);
  for (let row = from, fetched = 0; row < to; row++) {
    if (rowLength(own, row) === 0) continue;
    fetched = fetchRow(system, own, other, otherVariances, row, to, fetched);
    listNeighbours(system, own, other, row, false);
    subtractBiases(system, at(own.indices, rowStart(own, row)), otherBiases);

    // Σ w waits where v is about to go. The variance of a neighbour's bias adds to the error, but not to the system.
    const variances = rowAt(ownVariances, row, width);
    sumShifted(system, otherVariances - other.vectors, variances);
    error += <f64>load<f32>(at(variances, rank));
    store<f32>(at(variances, rank), 0);
    for (let i: usize = 0, end = at(0, width); i < end; i += 16) {
      v128.store(system.diagonal + i, f32x4.add(v128.load(precision + i), v128.load(variances + i)));
    }

    const x = rowAt(own.vectors, row, width);
    store<f32>(at(x, rank), load<f32>(at(ownBiases, row)));
    findSquares(system);
    if (changetype<usize>(prior) !== 0) {
      findPriorMean(prior, row, mean, width);
      addPull(system, mean, precision, at(mean, width));
    }
    solve(system, x, steps, false, true);
    error += <f64>sumSquares(system, x, 1) + <f64>updateVariances(system, x, mean, variances, noise, moments);
    store<f32>(at(ownBiases, row), load<f32>(at(x, rank)));
    store<f32>(at(x, rank), 1);
  }
  store<f64>(at(moments, width), error);
}

/** (σ²/π)·m joins the right-hand side as one more neighbour, which has a target of 1 and no weight. */
function addPull(system: System, mean: usize, precision: usize, pull: usize): void {
  for (let i: usize = 0, end = at(0, system.width); i < end; i += 16) {
    v128.store(pull + i, f32x4.mul(v128.load(precision + i), v128.load(mean + i)));
  }
  store<usize>(at(system.neighbours, system.count), pull);
  store<f32>(at(system.weights, system.count), 0);
  store<f32>(at(system.targets, system.count), 1);
  endNeighbours(system, system.count + 1);
}

function subtractBiases(system: System, indices: usize, biases: usize): void {
  const targets = system.targets;
  for (let j = 0, count = system.count; j < count; j++) {
    store<f32>(at(targets, j), load<f32>(at(targets, j)) - load<f32>(at(biases, load<i32>(at(indices, j)))));
  }
}

/** Sums the vectors that lie `shift` bytes from the neighbours' own. */
function sumShifted(system: System, shift: usize, sum: usize): void {
  shiftNeighbours(system, <i32>shift);
  combine(system, system.weights, sum);
  shiftNeighbours(system, -(<i32>shift));
}

function shiftNeighbours(system: System, shift: i32): void {
  for (let four = system.neighbours, end = at(four, system.count); four < end; four += 16) {
    v128.store(four, i32x4.add(v128.load(four), i32x4.splat(shift)));
  }
}

/** Replaces Σ w in `variances` by v, and returns what uncertainty adds to the error: x²·Σ w + v·Σ (y² + w). */
function updateVariances(system: System, x: usize, mean: usize, variances: usize, noise: usize, moments: usize): f32 {
  let error = f32x4.splat(0);
  for (let i: usize = 0, end = at(0, system.width); i < end; i += 16) {
    const uncertainty = v128.load(variances + i);
    const squares = v128.load(system.squares + i);
    const variance = f32x4.div(v128.load(noise + i), f32x4.add(v128.load(system.diagonal + i), squares));
    const meanSquared = f32x4.mul(v128.load(x + i), v128.load(x + i));
    v128.store(variances + i, variance);
    const gap = f32x4.sub(v128.load(x + i), v128.load(mean + i));
    v128.store(moments + i, f32x4.add(v128.load(moments + i), addProduct(variance, gap, gap)));
    error = addProduct(addProduct(error, meanSquared, uncertainty), variance, f32x4.add(squares, uncertainty));
  }
  return sumLanes(error);
}
