// One row whose system the caller spells out: a visitor, in the Worker.
import { factorise, substitute } from "./cholesky";
import { formMatrix } from "./normal-equations";
import { EXACT, solve } from "./solve";
import { endNeighbours, System } from "./system";
import { at, copy, dot, rowAt } from "./vector";

/**
 * Solves for `vector`, which starts as zeros, and leaves the system ready for `attribute`.
 * `dense` is G, or 0. There is at least one neighbour.
 */
export function foldIn(
  system: System,
  count: i32,
  vectors: usize,
  weights: usize,
  targets: usize,
  diagonal: usize,
  dense: usize,
  nonnegative: bool,
  vector: usize,
): void {
  const width = system.width;
  for (let j = 0; j < count; j++) {
    store<usize>(at(system.neighbours, j), rowAt(vectors, j, width));
    store<f32>(at(system.weights, j), load<f32>(at(weights, j)));
    store<f32>(at(system.targets, j), load<f32>(at(targets, j)));
  }
  endNeighbours(system, count);
  copy(system.diagonal, diagonal, width);
  system.dense = dense;
  solve(system, vector, EXACT, nonnegative, false);
  if (!nonnegative) return;

  // The solution is linear in the targets over its positive coordinates. A diagonal cell of 0 drops each other one.
  formMatrix(system);
  for (let d = 0; d < width; d++) {
    if (load<f32>(at(vector, d)) === 0) store<f32>(at(rowAt(system.matrix, d, width), d), 0);
  }
  factorise(system.matrix, width, width);
}

/** parts[j] = t·yᵀ·A⁻¹·target: each neighbour's part of x·target (Hu et al. 2008, section 5). Overwrites `target`. */
export function attribute(system: System, target: usize, parts: usize): void {
  const width = system.width;
  substitute(system.matrix, width, width, target);
  for (let j = 0; j < system.count; j++) {
    const y = load<usize>(at(system.neighbours, j));
    store<f32>(at(parts, j), load<f32>(at(system.targets, j)) * dot(y, target, width));
  }
}
