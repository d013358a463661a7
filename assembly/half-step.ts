// The half-steps of als-wr and ials. Like every block function, they take a thread's system and a block of rows.
import { fetchRow } from "./fetch";
import { sumSquares } from "./neighbours";
import { listNeighbours, rowLength, Side } from "./side";
import { solve } from "./solve";
import { System } from "./system";
import { at, dot, rowAt } from "./vector";

/** From `many` neighbours on, a matrix is near enough to its diagonal to take one step fewer. */
function stepsFor(system: System, steps: i32, many: i32): i32 {
  return steps > 1 && system.count >= many ? steps - 1 : steps;
}

/** Zhou et al. 2008: (Σ y yᵀ + λ·n·I) x = Σ r·y */
export function alsWrBlock(
  system: System,
  _: i32,
  from: i32,
  to: i32,
  own: Side,
  other: Side,
  lambda: f32,
  steps: i32,
  nonnegative: bool,
): void {
  const width = system.width;
  for (let row = from, fetched = 0; row < to; row++) {
    const count = rowLength(own, row);
    if (count === 0) continue;
    fetched = fetchRow(system, own, other, 0, row, to, fetched);
    listNeighbours(system, own, other, row, false);
    const penalty = f32x4.splat(lambda * <f32>count);
    for (let d = 0; d < width; d += 4) v128.store(at(system.diagonal, d), penalty);
    solve(system, rowAt(own.vectors, row, width), stepsFor(system, steps, 2 * width), nonnegative, false);
  }
}

/**
 * Hu et al. 2008, regularised as in Rendle et al. 2021: (α₀·YᵀY + Σ c·y yᵀ + λ·(n + α₀·N)·I) x = Σ c·y.
 * In the eigenbasis of YᵀY, `spectrum` is all of α₀·YᵀY. A rotation would not keep vectors non-negative, so those
 * come with α₀·YᵀY as `gram`, and a spectrum of zeros. `unobserved` is α₀·N.
 */
export function ialsBlock(
  system: System,
  _: i32,
  from: i32,
  to: i32,
  own: Side,
  other: Side,
  lambda: f32,
  steps: i32,
  unobserved: f32,
  spectrum: usize,
  gram: usize,
  overshoot: f32,
): void {
  const width = system.width;
  system.overshoot = overshoot;
  system.dense = gram;
  for (let row = from, fetched = 0; row < to; row++) {
    const count = rowLength(own, row);
    if (count === 0) continue;
    fetched = fetchRow(system, own, other, 0, row, to, fetched);
    listNeighbours(system, own, other, row, true);
    const penalty = f32x4.splat(lambda * (<f32>count + unobserved));
    for (let d = 0; d < width; d += 4) {
      v128.store(at(system.diagonal, d), f32x4.add(penalty, v128.load(at(spectrum, d))));
    }
    solve(
      system,
      rowAt(own.vectors, row, width),
      stepsFor(system, steps, gram ? 2 * width : max(width >> 1, 24)),
      gram !== 0,
      false,
    );
  }
}

/**
 * A block's part of either loss, into `sums[block]`: Σ λ·(n + `unobserved`)·‖x‖², and, given the other side,
 * Σ c·(x·y − 1)² if `weighted`, or else Σ (x·y − r)².
 */
export function lossBlock(
  system: System,
  block: i32,
  from: i32,
  to: i32,
  own: Side,
  other: Side,
  lambda: f32,
  unobserved: f32,
  weighted: bool,
  sums: usize,
): void {
  let sum: f64 = 0;
  for (let row = from, fetched = 0; row < to; row++) {
    const count = rowLength(own, row);
    if (count === 0) continue;
    const x = rowAt(own.vectors, row, system.width);
    sum += <f64>(lambda * (<f32>count + unobserved) * dot(x, x, system.width));
    if (changetype<usize>(other) === 0) continue;
    fetched = fetchRow(system, own, other, 0, row, to, fetched);
    listNeighbours(system, own, other, row, weighted);
    if (weighted) for (let j = 0; j < count; j += 4) v128.store(at(system.targets, j), f32x4.splat(1));
    sum += <f64>sumSquares(system, x, 1);
  }
  store<f64>(at(sums, 2 * block), sum);
}
