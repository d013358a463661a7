// Scoring rows against one query. Each call is synchronous and frees its scratch, so requests can share a kernel.
import { type Kernel, type Pointer, paddedWidth } from "./kernel.ts";
import { codeWidth, DIRECTION_LENGTH, quantiseDirections } from "./quantise.ts";

interface ScanFunctions {
  scoreFloats(rows: Pointer, count: number, width: number, query: Pointer, scores: Pointer): void;
  scoreCodes(codes: Pointer, count: number, width: number, direction: Pointer, scores: Pointer): void;
  scoreSparse(offsets: Pointer, columns: Pointer, values: Pointer, count: number, query: Pointer, out: Pointer): void;
  selectRows(
    scores: Pointer,
    scales: Pointer,
    biases: Pointer,
    counts: Pointer,
    count: number,
    factor: number,
    minCount: number,
    threshold: number,
    selected: Pointer,
  ): number;
}

/** One vector: dense, or the values of some columns. */
export interface Vector {
  values: Float32Array;
  columns?: Uint32Array;
}

/** Vectors side by side, as 4-byte words. `f32` and `int8` rows are padded; `sparse` rows are CSR. */
export type Vectors =
  | { encoding: "f32" | "int8"; words: Uint32Array }
  | { encoding: "sparse"; words: Uint32Array; offsets: Uint32Array; columns: Uint32Array };

/** A query in the forms that each encoding is multiplied with. */
export interface Query {
  values: Float32Array;
  direction: Uint32Array;
  norm: number;
}

export function prepareQuery(kernel: Kernel, vector: Float32Array): Query {
  const { codes, norms } = quantiseDirections(kernel, vector, vector.length);
  const values = new Float32Array(paddedWidth(vector.length));
  values.set(vector);
  return { values, direction: codes, norm: norms[0] };
}

/** Leaves the products in the kernel's memory, and returns them with the factor that puts them in true units. */
function multiply(
  kernel: Kernel,
  vectors: Vectors,
  count: number,
  query: Query,
  rows = kernel.put(vectors.words),
): [Pointer, number] {
  const functions = kernel.functions<ScanFunctions>();
  const products = kernel.allocate((count + 3) * 4);
  if (vectors.encoding === "int8") {
    functions.scoreCodes(rows, count, codeWidth(query.values.length), kernel.put(query.direction), products);
    return [products, query.norm / DIRECTION_LENGTH];
  }
  const values = kernel.put(query.values);
  if (vectors.encoding === "sparse") {
    functions.scoreSparse(kernel.put(vectors.offsets), kernel.put(vectors.columns), rows, count, values, products);
  } else {
    functions.scoreFloats(rows, count, query.values.length, values, products);
  }
  return [products, 1];
}

/** A row scores `factor · scales[i] · (vectors[i] · query) + biases[i]`. */
export interface RowScan {
  vectors: Vectors;
  scales: Float32Array;
  biases?: Float32Array;
  factor: number;
  counts: Uint32Array;
  minCount: number;
  threshold: number;
  /** The only rows to score. Not for sparse vectors. */
  picked?: number[];
}

/** Copies some rows of `stride` words each into a new allocation. */
function putPicked(kernel: Kernel, array: Float32Array | Uint32Array, stride: number, picked: number[]): Pointer {
  const from = new Uint32Array(array.buffer, array.byteOffset, array.length);
  const pointer = kernel.allocate(4 * stride * picked.length);
  const to = kernel.integers(pointer, stride * picked.length);
  for (let place = 0, word = 0; place < picked.length; place++) {
    for (let at = picked[place] * stride, end = at + stride; at < end; at++) to[word++] = from[at];
  }
  return pointer;
}

/**
 * Offers each row that has `minCount` ratings and reaches the threshold. `offer` must not use the kernel.
 * Returns how many rows have `minCount` ratings.
 */
export function scanRows(
  kernel: Kernel,
  scan: RowScan,
  query: Query,
  offer: (row: number, score: number) => void,
): number {
  const { picked } = scan;
  const count = (picked ?? scan.counts).length;
  const put = (array: Float32Array | Uint32Array): Pointer =>
    picked ? putPicked(kernel, array, array.length / scan.counts.length, picked) : kernel.put(array);
  return kernel.scoped(() => {
    const [products, unit] = multiply(kernel, scan.vectors, count, query, put(scan.vectors.words));
    const [scales, counts] = [put(scan.scales), put(scan.counts)];
    const biases = scan.biases ? put(scan.biases) : 0;
    const selected = kernel.allocate((count + 1) * 4);
    const listed = kernel
      .functions<ScanFunctions>()
      .selectRows(products, scales, biases, counts, count, scan.factor * unit, scan.minCount, scan.threshold, selected);
    const scores = kernel.floats(products, count);
    const rows = kernel.integers(selected, listed + 1);
    for (let i = 1; i <= listed; i++) offer(picked ? picked[rows[i]] : rows[i], scores[rows[i]]);
    return rows[0];
  });
}

/** The product of each row of int8 codes with the query's direction, whose length is `DIRECTION_LENGTH`. */
export function multiplyCodes(kernel: Kernel, codes: Uint32Array, query: Query): Float32Array {
  const count = (codes.length * 4) / codeWidth(query.values.length);
  return kernel.scoped(() => {
    const [products] = multiply(kernel, { encoding: "int8", words: codes }, count, query);
    return kernel.floats(products, count).slice();
  });
}

/** The f32 product of each vector with a dense one. */
export function dotEach(kernel: Kernel, vectors: Vector[], dense: Float32Array): number[] {
  const functions = kernel.functions<ScanFunctions>();
  const width = paddedWidth(dense.length);
  return kernel.scoped(() => {
    const query = kernel.putRows(dense, dense.length, width);
    const [row, rowColumns, offsets, product] = [width, width, 2, 4].map((length) => kernel.zeros(length));
    const [floats, words] = [kernel.floats(0, product / 4 + 1), kernel.integers(0, product / 4)];
    return vectors.map(({ values, columns }) => {
      floats.set(values, row / 4);
      if (columns) {
        words.set(columns, rowColumns / 4);
        words[offsets / 4 + 1] = columns.length;
        functions.scoreSparse(offsets, rowColumns, row, 1, query, product);
      } else {
        functions.scoreFloats(row, 1, width, query, product);
      }
      return floats[product / 4];
    });
  });
}

export function dotProduct(kernel: Kernel, a: Float32Array, b: Float32Array): number {
  return dotEach(kernel, [{ values: a }], b)[0];
}

/** A vector's length, or 0 if it is too short for f32 to measure. */
export function normOf(kernel: Kernel, vector: Float32Array): number {
  return quantiseDirections(kernel, vector, vector.length).norms[0];
}

/** sum += weight · vector */
export function addToDense(sum: Float32Array, { values, columns }: Vector, weight: number): void {
  for (let entry = 0; entry < values.length; entry++) sum[columns ? columns[entry] : entry] += weight * values[entry];
}
