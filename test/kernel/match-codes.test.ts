import { expect, test } from "vitest";
import { kernelModule } from "../../scripts/shared/kernel-module.ts";
import { Kernel } from "../../src/kernel/kernel.ts";
import { matchCodes } from "../../src/kernel/match-codes.ts";
import { drawing } from "../support/offers.ts";

const kernel = new Kernel(kernelModule());

test.each([
  [Uint8Array, 256],
  [Uint16Array, 65_536],
  [Uint32Array, 70_000],
])("%o: any number of ranges, and of rows, gives the plain answer", (Codes, codeCount) => {
  const { below } = drawing(codeCount);
  for (const rows of [32, 96, 48_000, 96_032]) {
    const codes = Codes.from({ length: rows }, (_, row) => [0, codeCount - 1][row] ?? below(codeCount));
    const randomRange = () =>
      [below(codeCount)].flatMap((start) => [start, Math.min(start + 1 + below(codeCount / 20), codeCount)]);
    const cases = [0, 1, 6, 7, 30].map((length) => Array.from({ length }, randomRange));
    for (const ranges of [...cases, [[1, codeCount]], [[codeCount - 1, codeCount]]]) {
      const bits = matchCodes(kernel, codes, ranges, codeCount);
      const isWrong = (code: number, row: number) =>
        ranges.some(([start, end]) => code >= start && code < end) !== Boolean((bits[row >> 5] >>> row) & 1);
      expect([bits.length, codes.findIndex(isWrong)]).toEqual([rows / 32, -1]);
    }
  }
});
