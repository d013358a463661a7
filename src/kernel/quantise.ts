import { type Kernel, type Pointer, paddedWidth } from "./kernel.ts";
import type { BlockArguments } from "./training-functions.ts";

interface QuantiseFunctions {
  quantiseBlock(system: 0, block: 0, from: 0, to: number, ...rest: BlockArguments["quantiseBlock"]): void;
  quantiseDirections(rows: Pointer, count: number, width: number, directions: Pointer, norms: Pointer): void;
}

/** The length of a unit vector once it is a direction in int16. */
export const DIRECTION_LENGTH = 32_767;

/** How many codes a quantised vector has: its rank, padded with zeros. */
export function codeWidth(rank: number): number {
  return Math.ceil(rank / 16) * 16;
}

/** Row i is close to `scales[i]` times its codes. */
export interface Quantised {
  /** int8 codes, four to a word. */
  codes: Uint32Array;
  scales: Float32Array;
  norms: Float32Array;
  /** The largest distance between a row and its scaled codes, as a share of the row's length. */
  error: number;
}

export interface Directions {
  /** int16 codes, two to a word. */
  codes: Uint32Array;
  norms: Float32Array;
}

export function quantiseRows(kernel: Kernel, rows: Float32Array, rank: number): Quantised {
  const count = rows.length / rank;
  const width = codeWidth(rank);
  return kernel.scoped(() => {
    const input = [kernel.putRows(rows, rank, paddedWidth(rank)), paddedWidth(rank)] as const;
    const [codes, scales, norms, error] = [width, 4, 4, 4].map((bytes) => kernel.allocate(count * bytes + 4));
    kernel.functions<QuantiseFunctions>().quantiseBlock(0, 0, 0, count, ...input, codes, scales, norms, error);
    return {
      codes: kernel.integers(codes, (count * width) / 4).slice(),
      scales: kernel.floats(scales, count).slice(),
      norms: kernel.floats(norms, count).slice(),
      error: kernel.floats(error, 1)[0],
    };
  });
}

export function quantiseDirections(kernel: Kernel, rows: Float32Array, rank: number): Directions {
  const count = rows.length / rank;
  const width = codeWidth(rank);
  return kernel.scoped(() => {
    const input = kernel.putRows(rows, rank, width);
    const [codes, norms] = [count * width * 2, count * 4].map((bytes) => kernel.allocate(bytes));
    kernel.functions<QuantiseFunctions>().quantiseDirections(input, count, width, codes, norms);
    return { codes: kernel.integers(codes, (count * width) / 2).slice(), norms: kernel.floats(norms, count).slice() };
  });
}
