// A row with few neighbours is solved exactly in n unknowns instead of k (the Woodbury identity):
//
//   x = D⁻¹·Σ a·y,  where  (W⁻¹ + Y·D⁻¹·Yᵀ) a = W⁻¹·t
//
// With one neighbour, that is a closed form. Neither function takes a dense part.
import { eliminate } from "./eliminate";
import { dotFour } from "./gather";
import { combine } from "./neighbours";
import { System } from "./system";
import { at, reciprocal, rowAt } from "./vector";

/** Past this ratio of a neighbour's pull to the penalty, f32 cannot resolve the dual. */
const ILL_CONDITIONED: f32 = 1e5;
const MAX_PIVOTS: i32 = 16;

/** Leaves Σ a·y in `system.product`, with `system.inverse` standing for D⁻¹. False if it would be inaccurate. */
function solveWithInverse(system: System): bool {
  const width = system.width;
  const count = system.count;
  const stride = (count + 3) & ~3;
  const scaled = system.direction;
  const inverse = system.inverse;
  const dual = system.dual;
  const neighbours = system.neighbours;
  for (let j = 0; j < count; j++) {
    const y = load<usize>(at(neighbours, j));
    for (let i: usize = 0, end = at(0, width); i < end; i += 16) {
      v128.store(scaled + i, f32x4.mul(v128.load(y + i), v128.load(inverse + i)));
    }
    const row = rowAt(system.matrix, j, stride);
    for (let l = 0; l <= j; l += 4) {
      v128.store(at(row, l), inline.always(dotFour(at(neighbours, l), scaled, width)));
    }
    // A tiny weight stands in for 0, which leaves such a neighbour with a = t.
    const slack: f32 = 1 / max<f32>(load<f32>(at(system.weights, j)), 1e-20);
    const pull = load<f32>(at(row, j));
    if (!(pull < slack * ILL_CONDITIONED)) return false;
    store<f32>(at(row, j), pull + slack);
    store<f32>(at(dual, j), load<f32>(at(system.targets, j)) * slack);
  }
  eliminate(system.matrix, count, stride, dual, system.rows);
  combine(system, dual, system.product);
  return true;
}

/** D⁻¹, where a diagonal of 0 gives a value so large that the row is found ill-conditioned. */
function inverseAt(diagonal: usize): v128 {
  return reciprocal(f32x4.pmax(v128.load(diagonal), f32x4.splat(1e-20)));
}

function finish(system: System): bool {
  for (let i: usize = 0, end = at(0, system.width); i < end; i += 16) {
    v128.store(system.solution + i, f32x4.mul(v128.load(system.product + i), v128.load(system.inverse + i)));
  }
  return true;
}

/** False, with the solution untouched, if the row needs another solver. */
export function solveDual(system: System): bool {
  for (let i: usize = 0, end = at(0, system.width); i < end; i += 16) {
    v128.store(system.inverse + i, inverseAt(system.diagonal + i));
  }
  return solveWithInverse(system) && finish(system);
}

/**
 * Non-negative least squares by block pivoting: solve with some coordinates held at 0, free exactly those that want
 * to be positive, and repeat. When the set stops changing, the Karush-Kuhn-Tucker conditions hold. It starts from the
 * coordinates that were positive before, and returns false if it does not settle.
 */
export function solveDualNonnegative(system: System): bool {
  freePositive(system, system.solution);
  for (let pivot = 0; pivot < MAX_PIVOTS; pivot++) {
    if (!solveWithInverse(system)) return false;
    if (!freePositive(system, system.product)) return finish(system);
  }
  return false;
}

/** Sets D⁻¹ to 0 wherever `values` is not positive, which holds that coordinate at 0. True if the set changed. */
function freePositive(system: System, values: usize): bool {
  const zero = f32x4.splat(0);
  let changed = zero;
  for (let i: usize = 0, end = at(0, system.width); i < end; i += 16) {
    const free = f32x4.gt(v128.load(values + i), zero);
    changed = v128.or(changed, v128.xor(free, f32x4.gt(v128.load(system.inverse + i), zero)));
    v128.store(system.inverse + i, v128.and(free, inverseAt(system.diagonal + i)));
  }
  return v128.any_true(changed);
}
