import { type Kernel, type Pointer, paddedWidth } from "./kernel.ts";
import type { TrainingFunctions } from "./training-functions.ts";

/** (D + G + Σ w·y yᵀ) x = Σ t·y + p. Matrices have no padding. */
export interface FoldInSystem {
  /** The rank, plus one where the bias is solved for too. */
  columns: number;
  vectors: Float32Array[];
  weights: Float32Array;
  targets: Float32Array;
  diagonal: Float32Array;
  dense?: Float32Array;
  /** p: the pull of a prior mean, which is no item's contribution. */
  pull?: Float32Array;
  nonnegative: boolean;
  /** The bias, where it is not solved for. */
  bias: number;
}

export interface FoldInResult {
  /** All zeros where the history says nothing. */
  vector: Float32Array;
  bias: number;
  /** For each target in turn (`rank` values each), each history item's part of `vector · target`. */
  contributions(targets: Float32Array): Float32Array;
}

/** Solves for a user's vector against fixed item vectors. */
export function solveFoldIn(kernel: Kernel, given: FoldInSystem, rank: number): FoldInResult {
  const items = given.targets.length;
  const system = withPullAsNeighbour(given);
  const width = paddedWidth(system.columns);
  if (system.targets.every((target) => target === 0)) {
    return {
      vector: new Float32Array(rank),
      bias: system.bias,
      contributions: (targets) => new Float32Array((targets.length / rank) * items),
    };
  }
  const solution = kernel.scoped(() => kernel.floats(solve(kernel, system).vector, width).slice());

  // Other requests use the kernel's memory in between, so the system is solved again.
  const contributions = (targets: Float32Array): Float32Array =>
    kernel.scoped(() => {
      const count = targets.length / rank;
      const solved = solve(kernel, system).system;
      const padded = kernel.putRows(targets, rank, width);
      // The pull's part follows each target's others, where the next target's overwrite it.
      const parts = kernel.allocate((count * items + 1) * 4);
      for (let index = 0; index < count; index++) {
        const { attribute } = kernel.functions<TrainingFunctions>();
        attribute(solved, padded + index * width * 4, parts + index * items * 4);
      }
      return kernel.floats(parts, count * items).slice();
    });

  return { vector: solution.slice(0, rank), bias: system.columns > rank ? solution[rank] : system.bias, contributions };
}

function withPullAsNeighbour({ pull, ...system }: FoldInSystem): FoldInSystem {
  if (!pull) return system;
  const { vectors, weights, targets } = system;
  return {
    ...system,
    vectors: [...vectors, pull],
    weights: Float32Array.of(...weights, 0),
    targets: Float32Array.of(...targets, 1),
  };
}

function solve(kernel: Kernel, visitor: FoldInSystem): { system: Pointer; vector: Pointer } {
  const functions = kernel.functions<TrainingFunctions>();
  const { columns, targets } = visitor;
  const width = paddedWidth(columns);
  const system = kernel.allocate(functions.systemBytes(width, targets.length));
  functions.initSystem(system, width, targets.length);
  const dense = visitor.dense ? putSquare(kernel, visitor.dense, columns, width) : 0;
  const vectors = kernel.zeros(targets.length * width);
  const rows = kernel.floats(vectors, targets.length * width);
  for (let row = 0; row < targets.length; row++) rows.set(visitor.vectors[row], row * width);
  const vector = kernel.zeros(width);
  functions.foldIn(
    system,
    targets.length,
    vectors,
    kernel.put(visitor.weights),
    kernel.put(targets),
    kernel.putRows(visitor.diagonal, columns, width),
    dense,
    visitor.nonnegative ? 1 : 0,
    vector,
  );
  return { system, vector };
}

function putSquare(kernel: Kernel, matrix: Float32Array, columns: number, width: number): Pointer {
  if (columns === width) return kernel.put(matrix);
  const tall = new Float32Array(width * columns);
  tall.set(matrix);
  return kernel.putRows(tall, columns, width);
}
