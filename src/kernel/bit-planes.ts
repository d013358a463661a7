// Estimates of many rows' cosines with a query, from a few bits of each value. See `assembly/bit-planes.ts`.
import type { Kernel, Pointer } from "./kernel.ts";

export interface PlaneFunctions {
  cutIntoPlanes(
    codes: Pointer,
    scales: Pointer,
    count: number,
    width: number,
    means: Pointer,
    perStep: Pointer,
    signs: Pointer,
    finer: Pointer,
    finerPlanes: number,
  ): void;
  scanSigns(signs: Pointer, count: number, width: number, tables: Pointer, sums: Pointer): void;
  rowsReaching(sums: Pointer, count: number, least: number, rows: Pointer): number;
}

export const TILE_ROWS = 16;
/** The share of the rows that go on to the finer planes. On vectors that point every way alike, it has 98% of a top ten. */
const SHORTLIST = { share: 0.02, least: 200, sample: 1024 };
const LARGEST_ENTRY = 63;
/** Signs go through the kernel this many bytes at a time, which stay in the cache between the copy and the scan. */
const CHUNK_BYTES = 2 ** 17;

/** Value d of a unit vector is about `means[d] + steps[d] · (level − 3.5)`, for a level of three bits. */
export interface BitPlanes {
  means: Float32Array;
  steps: Float32Array;
  signs: Uint32Array;
  /** For each row, its second plane and then its third, as far as they are stored. */
  finer: Uint8Array;
}

/** For each group of `bits` weights and each set of them, the sum over that set. */
function subsetSums(weights: Float32Array, bits: number): Float32Array {
  const sums = new Float32Array((weights.length / bits) << bits);
  for (let d = 0; d < weights.length; d++) {
    const [first, known] = [Math.floor(d / bits) << bits, 1 << (d % bits)];
    for (let set = first; set < first + known; set++) sums[set + known] = sums[set] + weights[d];
  }
  return sums;
}

/** Tables of bytes, such that Σ weight · bit is about `lowest + unit` times the sum of a row's entries. */
function byteTables(weights: Float32Array): { tables: Uint8Array; lowest: number; unit: number } {
  const floors = new Float32Array(weights.length / 4);
  const ranges = floors.slice();
  for (const [d, weight] of weights.entries()) {
    floors[d >> 2] += Math.min(weight, 0);
    ranges[d >> 2] += Math.abs(weight);
  }
  const unit = Math.max(...ranges) / LARGEST_ENTRY;
  const tables = new Uint8Array(subsetSums(weights, 4).map((sum, at) => (sum - floors[at >> 4]) / unit + 0.5));
  return { tables, lowest: floors.reduce((sum, floor) => sum + floor), unit };
}

/** Offers the rows whose signs agree best with the `direction`, a unit vector, each with its estimated cosine. */
export function likeliestRows(
  kernel: Kernel,
  { means, steps, signs, finer }: BitPlanes,
  count: number,
  direction: Float32Array,
  offer: (row: number, cosine: number) => void,
): void {
  const functions = kernel.functions<PlaneFunctions>();
  const [width, bytes] = [means.length, means.length / 8];
  const weights = steps.map((step, d) => step * (direction[d] ?? 0));
  const { tables, lowest, unit } = byteTables(weights);
  const finerPlanes = finer.length / count / bytes;
  const bySet = subsetSums(weights.subarray(0, finerPlanes > 0 ? width : 0), 8);
  // A plane that is not stored counts as a half.
  const middle = 4 - 2 ** (1 - finerPlanes);
  const base = means.reduce((sum, mean, d) => sum + mean * (direction[d] ?? 0) - middle * weights[d], 4 * lowest);

  kernel.scoped(() => {
    const [tablesAt, sumsAt, rowsAt] = [
      kernel.put(new Uint32Array(tables.buffer)),
      kernel.allocate(2 * (count + TILE_ROWS)),
      kernel.allocate(4 * (count + TILE_ROWS)),
    ];
    const step = Math.ceil(CHUNK_BYTES / bytes / TILE_ROWS) * TILE_ROWS;
    for (let first = 0; first < count; first += step) {
      const chunk = signs.subarray((first * bytes) / 4, ((first + step) * bytes) / 4);
      const rows = chunk.byteLength / bytes;
      kernel.scoped(() => functions.scanSigns(kernel.put(chunk), rows, width, tablesAt, sumsAt + 2 * first));
    }
    const sums = new Uint16Array(kernel.memory.buffer, sumsAt, count);
    const listed = functions.rowsReaching(sumsAt, count, shortlistBar(sums), rowsAt);
    for (const row of kernel.integers(rowsAt, listed)) {
      if (row >= count) break;
      let cosine = base + 4 * unit * sums[row];
      for (let plane = 0, at = row * finerPlanes * bytes; plane < finerPlanes; plane++) {
        let sum = 0;
        for (let table = 0; table < bySet.length; table += 256) sum += bySet[table + finer[at++]];
        cosine += (2 - plane) * sum;
      }
      offer(row, cosine);
    }
  });
}

function shortlistBar(sums: Uint16Array): number {
  const sample = new Uint16Array(SHORTLIST.sample);
  for (let place = 0; place < sample.length; place++)
    sample[place] = sums[Math.floor((place * sums.length) / sample.length)];
  const share = Math.min(Math.max(SHORTLIST.share, SHORTLIST.least / sums.length), 1);
  return sample.sort()[Math.floor((1 - share) * sample.length)];
}
