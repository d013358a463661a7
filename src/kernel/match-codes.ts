import { bytesOf } from "./bytes.ts";
import type { Kernel, Pointer } from "./kernel.ts";

interface MatchFunctions {
  matchCodeRange(codes: Pointer, count: number, width: number, first: number, last: number, bits: Pointer): void;
  matchCodeSet(codes: Pointer, count: number, width: number, wanted: Pointer, bits: Pointer): void;
}

/** Their number is a multiple of 32. */
export type Codes = Uint8Array | Uint16Array | Uint32Array;

/** From the first code up to, but not including, the second. It is never empty. */
export type CodeRange = [start: number, end: number];

/**
 * The kernel's memory never shrinks, so a long column passes through it in pieces. With a power of two, all could
 * lie at the same unlucky distance from their copies, which some processors make ten times as slowly.
 */
const CHUNK_ROWS = 48_000;
/** Past this many ranges, one look-up for each row is quicker than a pass for each range. */
const FEW_RANGES = 6;

/** A bit for each row, set where its code is in one of the ranges. No code is as large as `codeCount`. */
export function matchCodes(kernel: Kernel, codes: Codes, ranges: CodeRange[], codeCount: number): Uint32Array {
  const { matchCodeRange, matchCodeSet } = kernel.functions<MatchFunctions>();
  const [bits, width] = [new Uint32Array(codes.length / 32), codes.BYTES_PER_ELEMENT];
  const bytes = bytesOf(codes);
  kernel.scoped(() => {
    const wanted = ranges.length > FEW_RANGES ? kernel.put(bitsOf(ranges, codeCount)) : undefined;
    const [chunk, found] = [kernel.allocate(CHUNK_ROWS * width), kernel.allocate(CHUNK_ROWS / 8)];
    for (let row = 0; row < codes.length && ranges.length > 0; row += CHUNK_ROWS) {
      const count = Math.min(CHUNK_ROWS, codes.length - row);
      kernel.bytes(chunk, count * width).set(bytes.subarray(row * width, (row + count) * width));
      const words = kernel.integers(found, count / 32).fill(0);
      if (wanted) matchCodeSet(chunk, count, width, wanted, found);
      else for (const [start, end] of ranges) matchCodeRange(chunk, count, width, start, end - 1, found);
      bits.set(words, row / 32);
    }
  });
  return bits;
}

function bitsOf(ranges: CodeRange[], codeCount: number): Uint32Array {
  const bits = new Uint32Array(Math.ceil(codeCount / 32));
  for (const [start, end] of ranges) for (let code = start; code < end; code++) bits[code >>> 5] |= 1 << code;
  return bits;
}
