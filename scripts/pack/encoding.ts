// A table's vectors in the form that its pages store.

import type { Kernel } from "../../src/kernel/kernel.ts";
import { DIRECTION_LENGTH, type Quantised, quantiseRows } from "../../src/kernel/quantise.ts";
import { normOf, type Vector, type Vectors } from "../../src/kernel/scan.ts";
import { wordsPerRow } from "../../src/model/row-page.ts";
import { addToSketch, sketchRank } from "../../src/model/sketch.ts";
import type { Matrix } from "../fit/parts.ts";
import { lazyMatrix } from "../fit/parts.ts";
import { pickRows } from "../shared/ordering.ts";

/** How many values the kernel sees at a time. */
const CHUNK_VALUES = 2 ** 18;
/** Covers the rounding of f32 sums. */
const ROUNDING = 1e-5;

export interface Encoded {
  encoding: Vectors["encoding"];
  rank: number;
  scales: Float32Array;
  norms: Float32Array;
  error: number;
  bytesOf(row: number): number;
  pick(rows: Uint32Array): Vectors;
  /** Short int8 vectors that point as the rows do. Missing for a table that is never clustered. */
  sketch?(): Quantised;
}

export function forEachChunk(matrix: Matrix, visit: (values: Float32Array, start: number) => void): void {
  const step = Math.ceil(CHUNK_VALUES / matrix.columns);
  for (let start = 0; start < matrix.rows; start += step)
    visit(matrix.read(start, Math.min(step, matrix.rows - start)), start);
}

function quantise(kernel: Kernel, matrix: Matrix): Quantised {
  const stride = wordsPerRow("int8", matrix.columns);
  const [scales, norms] = [new Float32Array(matrix.rows), new Float32Array(matrix.rows)];
  const all = { codes: new Uint32Array(matrix.rows * stride), scales, norms, error: 0 };
  forEachChunk(matrix, (values, start) => {
    const chunk = quantiseRows(kernel, values, matrix.columns);
    all.codes.set(chunk.codes, start * stride);
    scales.set(chunk.scales, start);
    norms.set(chunk.norms, start);
    all.error = Math.max(all.error, chunk.error);
  });
  return all;
}

export function encodeAsCodes(kernel: Kernel, matrix: Matrix): Encoded {
  const quantised = quantise(kernel, matrix);
  const stride = wordsPerRow("int8", matrix.columns);
  const directionError = Math.sqrt(matrix.columns) / DIRECTION_LENGTH;
  return {
    encoding: "int8",
    rank: matrix.columns,
    scales: quantised.scales,
    norms: quantised.norms,
    error: Math.sqrt(quantised.error ** 2 + ROUNDING) + directionError,
    bytesOf: () => 4 * stride,
    pick: (rows) => ({ encoding: "int8", words: pickRows(quantised.codes, stride, rows) }),
    sketch: () => quantised,
  };
}

export function encodeAsFloats(kernel: Kernel, matrix: Matrix): Encoded {
  const { rows, columns } = matrix;
  const stride = wordsPerRow("f32", columns);
  const [values, padded] = [matrix.read(0, rows), new Float32Array(rows * stride)];
  for (let row = 0; row < rows; row++) padded.set(values.subarray(row * columns, (row + 1) * columns), row * stride);
  return {
    encoding: "f32",
    rank: columns,
    scales: new Float32Array(rows).fill(1),
    norms: quantise(kernel, matrix).norms,
    error: ROUNDING,
    bytesOf: () => 4 * stride,
    pick: (picked) => ({ encoding: "f32", words: pickRows(new Uint32Array(padded.buffer), stride, picked) }),
  };
}

export function encodeAsSparse(
  kernel: Kernel,
  count: number,
  rank: number,
  vectorOf: (row: number) => Vector,
): Encoded {
  const lengths = new Uint32Array(count);
  const norms = new Float32Array(count);
  for (let row = 0; row < count; row++) {
    const { values } = vectorOf(row);
    [lengths[row], norms[row]] = [values.length, normOf(kernel, values)];
  }
  const sketches = lazyMatrix(count, sketchRank(rank), (row, sketch) => addToSketch(sketch, vectorOf(row)));
  let quantised: Quantised | undefined;

  function pick(rows: Uint32Array): Vectors {
    const offsets = new Uint32Array(rows.length + 1);
    for (const [place, row] of rows.entries()) offsets[place + 1] = offsets[place] + lengths[row];
    const [values, columns] = [new Float32Array(offsets[rows.length]), new Uint32Array(offsets[rows.length])];
    for (const [place, row] of rows.entries()) {
      const vector = vectorOf(row);
      values.set(vector.values, offsets[place]);
      columns.set(vector.columns ?? [], offsets[place]);
    }
    return { encoding: "sparse", words: new Uint32Array(values.buffer), offsets, columns };
  }

  function sketch(): Quantised {
    quantised ??= quantise(kernel, sketches);
    return quantised;
  }

  const scales = new Float32Array(count).fill(1);
  return {
    encoding: "sparse",
    rank,
    scales,
    norms,
    error: ROUNDING,
    bytesOf: (row) => 4 + 8 * lengths[row],
    pick,
    sketch,
  };
}
