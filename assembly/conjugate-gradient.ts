// A few steps of preconditioned conjugate gradient from the row's last vector (Takács et al. 2011).
// The matrix is never formed, so a step costs O(n·k).
import { addResidual, sumSquares } from "./neighbours";
import { System } from "./system";
import { addProduct, addScaled, at, clear, dot, reciprocal, sumLanes } from "./vector";

/** Below this share of its first size, the residual is rounding error. */
const SETTLED: f32 = 1e-12;
/** Below this share of what the diagonal predicts, a direction's curvature is rounding error. */
const FLAT: f32 = 1e-6;

/** Needs `system.squares`, or an estimate of them, and no dense part. */
export function conjugateGradient(system: System, steps: i32): void {
  const width = system.width;
  const x = system.solution;
  const residual = system.residual;
  const direction = system.direction;
  const product = system.product;

  // r = b − A·x, and M = diag(A)
  negateDiagonal(system, x, residual);
  addResidual(system, x, 1, residual);
  for (let i: usize = 0, end = at(0, width); i < end; i += 16) {
    const diagonal = f32x4.add(v128.load(system.diagonal + i), v128.load(system.squares + i));
    v128.store(system.inverse + i, reciprocal(diagonal));
  }
  let size = weightedSquares(residual, system.inverse, width);
  const floor = size * SETTLED;
  let kept: f32 = 0;
  clear(direction, width);

  for (let step = 1; size > floor; step++) {
    // p = M⁻¹·r + β·p
    for (let i: usize = 0, end = at(0, width); i < end; i += 16) {
      const fresh = f32x4.mul(v128.load(system.inverse + i), v128.load(residual + i));
      v128.store(direction + i, addProduct(fresh, f32x4.splat(kept), v128.load(direction + i)));
    }
    // The last step leaves no residual to update, so it needs pᵀ·A·p but not A·p: half a pass.
    const last = step === steps;
    const curvature = last
      ? sumSquares(system, direction, 0) + weightedSquares(direction, system.diagonal, width)
      : negateProduct(system, direction, product);
    if (!(curvature > size * FLAT)) return;
    const length = size / curvature;
    addScaled(x, direction, length, width);
    if (last) return;
    addScaled(residual, product, length, width);
    const smaller = weightedSquares(residual, system.inverse, width);
    kept = smaller / size;
    size = smaller;
  }
}

/** out = −A·v. Returns vᵀ·A·v. */
function negateProduct(system: System, v: usize, out: usize): f32 {
  negateDiagonal(system, v, out);
  addResidual(system, v, 0, out);
  return -dot(v, out, system.width);
}

/** out = −D·v */
export function negateDiagonal(system: System, v: usize, out: usize): void {
  const diagonal = system.diagonal;
  for (let i: usize = 0, end = at(0, system.width); i < end; i += 16) {
    v128.store(out + i, f32x4.neg(f32x4.mul(v128.load(diagonal + i), v128.load(v + i))));
  }
}

/** Σ weight·v² */
function weightedSquares(v: usize, weights: usize, width: i32): f32 {
  let sum = f32x4.splat(0);
  for (let i: usize = 0, end = at(0, width); i < end; i += 16) {
    const value = v128.load(v + i);
    sum = addProduct(sum, f32x4.mul(value, v128.load(weights + i)), value);
  }
  return sumLanes(sum);
}
