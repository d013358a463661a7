// Picks the solver for one row.
import { conjugateGradient } from "./conjugate-gradient";
import { solveDual, solveDualNonnegative } from "./dual";
import { estimateSquares } from "./neighbours";
import { descendCoordinates, solveExactly } from "./normal-equations";
import { MAX_DUAL, System } from "./system";
import { addProduct, at, clear, copy } from "./vector";

/** As a number of steps: solve to the precision of f32. */
export const EXACT: i32 = 0;

const SWEEPS_PER_STEP: i32 = 8;
const EXACT_SWEEPS: i32 = 20_000;
/** Smaller values become 0, since their squares would be subnormal, which many processors handle slowly. */
const NEGLIGIBLE: f32 = 1e-15;

/** The longest row for which the dual costs less than conjugate gradient. Such rows need no starting point. */
export function dualLimit(width: i32): i32 {
  return min(min(width >> 2, 8 + (width >> 4)), MAX_DUAL);
}

/** Successive over-relaxation. The solution is the best point on its line, so any share below 1 still lowers the loss. */
function overshoot(system: System, start: usize): void {
  const share = f32x4.splat(system.overshoot);
  for (let i: usize = 0, end = at(0, system.width); i < end; i += 16) {
    const value = v128.load(system.solution + i);
    v128.store(system.solution + i, addProduct(value, share, f32x4.sub(value, v128.load(start + i))));
  }
}

/** Solves the system from `vector`, into `vector`. `hasSquares` says that `system.squares` is already filled. */
export function solve(system: System, vector: usize, steps: i32, nonnegative: bool, hasSquares: bool): void {
  const width = system.width;
  if (nonnegative) {
    copy(system.solution, vector, width);
    const short = !system.dense && system.count <= min(width >> 1, MAX_DUAL);
    if (steps === EXACT) descendCoordinates(system, EXACT_SWEEPS, 1e-7);
    else if (!(short && solveDualNonnegative(system))) descendCoordinates(system, steps * SWEEPS_PER_STEP, 1e-3);
  } else if (steps === EXACT) {
    solveExactly(system);
  } else if (system.count > dualLimit(width) || !solveDual(system)) {
    const hasStart = system.count > dualLimit(width);
    if (hasStart) copy(system.solution, vector, width);
    else clear(system.solution, width);
    if (!hasSquares) estimateSquares(system);
    conjugateGradient(system, steps);
    if (hasStart && system.overshoot > 0) overshoot(system, vector);
  }
  const solution = system.solution;
  for (let i: usize = 0, end = at(0, width); i < end; i += 16) {
    const value = v128.load(solution + i);
    v128.store(vector + i, v128.andnot(value, f32x4.lt(f32x4.abs(value), f32x4.splat(NEGLIGIBLE))));
  }
}
