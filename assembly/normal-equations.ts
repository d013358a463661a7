// Solvers that form the row's k × k matrix, at O(n·k²).
import { factorise, substitute } from "./cholesky";
import { negateDiagonal } from "./conjugate-gradient";
import { addGram, GRAM_ROWS, mirror } from "./gram";
import { addResidual } from "./neighbours";
import { System } from "./system";
import { addScaled, at, clear, copy, rowAt } from "./vector";

/** The lower triangle of A = D + G + Σ w·y yᵀ. */
export function formMatrix(system: System): void {
  const width = system.width;
  const matrix = system.matrix;
  if (system.dense) copy(matrix, system.dense, width * width);
  else clear(matrix, width * width);
  for (let first = 0; first < system.count; first += GRAM_ROWS) {
    const count = min(system.count - first, GRAM_ROWS);
    for (let j = 0; j < count; j++) {
      const root = f32x4.splat(sqrt<f32>(load<f32>(at(system.weights, first + j))));
      const y = load<usize>(at(system.neighbours, first + j));
      const row = rowAt(system.rows, j, width);
      for (let i: usize = 0, end = at(0, width); i < end; i += 16) {
        v128.store(row + i, f32x4.mul(root, v128.load(y + i)));
      }
    }
    addGram(system.rows, count, width, matrix);
  }
  for (let d = 0; d < width; d++) {
    const cell = at(rowAt(matrix, d, width), d);
    store<f32>(cell, load<f32>(cell) + load<f32>(at(system.diagonal, d)));
  }
}

/** r = b − A·x, from the neighbours themselves, which loses far less to rounding than the formed matrix would. */
function findResidual(system: System): void {
  const width = system.width;
  negateDiagonal(system, system.solution, system.residual);
  addResidual(system, system.solution, 1, system.residual);
  if (!system.dense) return;
  for (let d = 0; d < width; d++) {
    addScaled(system.residual, rowAt(system.dense, d, width), -load<f32>(at(system.solution, d)), width);
  }
}

/** Cholesky's method. A second round of refinement wins back the digits that squaring the vectors cost. */
export function solveExactly(system: System): void {
  const width = system.width;
  formMatrix(system);
  factorise(system.matrix, width, width);
  clear(system.solution, width);
  for (let round = 0; round < 2; round++) {
    findResidual(system);
    substitute(system.matrix, width, width, system.residual);
    addScaled(system.solution, system.residual, 1, width);
  }
}

/**
 * Non-negative least squares by coordinate descent (Franc et al. 2005), from a non-negative starting point.
 * It stops when no coordinate moves by more than `tolerance` times the largest, or after `sweeps`.
 */
export function descendCoordinates(system: System, sweeps: i32, tolerance: f32): void {
  const width = system.width;
  const x = system.solution;
  const residual = system.residual;
  formMatrix(system);
  mirror(system.matrix, width);
  findResidual(system);
  for (let d = 0; d < width; d++) {
    const cell = load<f32>(at(rowAt(system.matrix, d, width), d));
    store<f32>(at(system.inverse, d), cell > 1e-30 ? 1 / cell : 0);
  }
  for (let sweep = 0; sweep < sweeps; sweep++) {
    let largest: f32 = 0;
    let largestMove: f32 = 0;
    for (let d = 0; d < width; d++) {
      const before = load<f32>(at(x, d));
      const free = before + load<f32>(at(residual, d)) * load<f32>(at(system.inverse, d));
      const after = max<f32>(free, 0);
      if (after === before) continue;
      store<f32>(at(x, d), after);
      addScaled(residual, rowAt(system.matrix, d, width), before - after, width);
      largest = max(largest, after);
      largestMove = max(largestMove, abs(after - before));
    }
    if (largestMove <= tolerance * largest) return;
  }
}
