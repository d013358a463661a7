// Plain f64 twins of the kernel's solvers: no SIMD, no tiles, and no shortcuts.

export type Vector = Float64Array;

/** (diag(diagonal) + dense + Σ weight·y yᵀ) x = Σ target·y */
export interface System {
  neighbours: Vector[];
  weights: number[];
  targets: number[];
  diagonal: Vector;
  dense?: Vector[];
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  for (let d = 0; d < a.length; d++) sum += a[d] * b[d];
  return sum;
}

function addScaled(target: Vector, source: Vector, factor: number): void {
  for (let d = 0; d < target.length; d++) target[d] += factor * source[d];
}

export function gram(vectors: Vector[], rank: number, scale = 1): Vector[] {
  return Array.from({ length: rank }, (_, i) => {
    const row = new Float64Array(rank);
    for (const y of vectors) addScaled(row, y, scale * y[i]);
    return row;
  });
}

/** share·b − A·x */
export function residual({ neighbours, weights, targets, diagonal, dense }: System, x: Vector, share = 1): Vector {
  const left = new Float64Array(x.length);
  for (let d = 0; d < x.length; d++) left[d] = -diagonal[d] * x[d] - (dense ? dot(dense[d], x) : 0);
  for (let j = 0; j < neighbours.length; j++) {
    addScaled(left, neighbours[j], share * targets[j] - weights[j] * dot(neighbours[j], x));
  }
  return left;
}

/** Gauss-Jordan elimination. The matrix is positive definite, so it needs no pivoting. */
export function solveExactly(system: System): Vector {
  const rank = system.diagonal.length;
  const zero = new Float64Array(rank);
  const b = residual(system, zero);
  const rows = Array.from(zero, (_, i) => Float64Array.of(...residual(system, zero.with(i, -1), 0), b[i]));
  for (const [i, pivot] of rows.entries()) {
    for (const row of rows) if (row !== pivot) addScaled(row, pivot, -row[i] / pivot[i]);
  }
  return Float64Array.from(rows, (row, i) => row[rank] / row[i]);
}

/** Preconditioned by the diagonal, as at most 16 evenly spaced neighbours estimate it. */
export function conjugateGradient(system: System, start: Vector, steps: number): Vector {
  const x = start.slice();
  const diagonal = system.diagonal.slice();
  const sample = Math.min(system.neighbours.length, 16);
  const stride = system.neighbours.length / sample;
  for (let i = 0; i < sample; i++) {
    const j = Math.floor(i * stride);
    const y = system.neighbours[j];
    for (let d = 0; d < y.length; d++) diagonal[d] += stride * system.weights[j] * y[d] * y[d];
  }
  const left = residual(system, x);
  const direction = new Float64Array(x.length);
  for (let step = 0, before = Number.POSITIVE_INFINITY; step < steps; step++) {
    let size = 0;
    for (let d = 0; d < x.length; d++) size += (left[d] * left[d]) / diagonal[d];
    if (size < 1e-30) break;
    for (let d = 0; d < x.length; d++) direction[d] = left[d] / diagonal[d] + (size / before) * direction[d];
    const product = residual(system, direction, 0);
    const length = -size / dot(direction, product);
    addScaled(x, direction, length);
    addScaled(left, product, length);
    before = size;
  }
  return x;
}

export function alsWrSystem(neighbours: Vector[], ratings: number[], lambda: number): System {
  const diagonal = new Float64Array(neighbours[0].length).fill(lambda * neighbours.length);
  return { neighbours, weights: ratings.map(() => 1), targets: ratings, diagonal };
}

export function ialsSystem(
  neighbours: Vector[],
  weights: number[],
  all: Vector[],
  lambda: number,
  alpha: number,
): System {
  const rank = all[0].length;
  const diagonal = new Float64Array(rank).fill(lambda * (neighbours.length + alpha * all.length));
  return { neighbours, weights, targets: weights, diagonal, dense: gram(all, rank, alpha) };
}

export function relativeError(actual: ArrayLike<number>, expected: ArrayLike<number>): number {
  const gap = Float64Array.from(actual, (value, d) => value - expected[d]);
  return Math.sqrt(dot(gap, gap) / (dot(expected, expected) || 1));
}
