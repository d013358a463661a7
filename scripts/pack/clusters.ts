// Groups rows by direction with spherical k-means, and orders the groups so that neighbours are alike.
import { nearestCentroids, type Points, sumByLabel } from "../../src/kernel/clustering.ts";
import type { Kernel } from "../../src/kernel/kernel.ts";
import { type Quantised, quantiseDirections, quantiseRows } from "../../src/kernel/quantise.ts";
import { multiplyCodes, prepareQuery } from "../../src/kernel/scan.ts";
import { concatenate, descendingOrder, pickFloats, pickRows, pickWords, sequence } from "../shared/ordering.ts";
import { seededRandom } from "../shared/random.ts";

const MAX_BRANCHES = 64;
const SAMPLE_PER_CENTROID = 128;
const ITERATIONS = 6;
/** Small groups settle sooner. */
const CELL_ITERATIONS = 2;
const CHUNK_ROWS = 8192;

/** Quantised rows, taken as unit vectors. */
export class UnitVectors {
  readonly width: number;
  readonly #kernel: Kernel;
  readonly #codes: Uint32Array;
  readonly #unitScales: Float32Array;
  readonly #random = seededRandom(1);

  constructor(kernel: Kernel, { codes, scales, norms }: Quantised) {
    this.width = (4 * codes.length) / scales.length;
    this.#kernel = kernel;
    this.#codes = codes;
    this.#unitScales = unitScalesOf(scales, norms);
  }

  #points(rows: Uint32Array): Points {
    const { width } = this;
    return { width, codes: pickRows(this.#codes, width / 4, rows), weights: pickFloats(this.#unitScales, rows) };
  }

  /** The mean of each cell's unit vectors. */
  means(cells: Uint32Array[]): Quantised {
    const means = new Float32Array(cells.length * this.width);
    for (const [cell, rows] of cells.entries()) {
      const sum = sumByLabel(this.#kernel, this.#points(rows), new Uint32Array(rows.length), 1);
      means.set(
        sum.map((value) => value / rows.length),
        cell * this.width,
      );
    }
    return quantiseRows(this.#kernel, means, this.width);
  }

  /** Splits rows, a level at a time, into clusters of about `size`. */
  clusters(rows: Uint32Array, size: number): Uint32Array[] {
    const wanted = Math.round(rows.length / size);
    if (wanted <= 1) return [rows];
    // Rows that are all alike stay in one group, and are simply halved.
    const halved = (group: Uint32Array): Uint32Array[] =>
      group.length > 0.9 * rows.length
        ? [group.subarray(0, group.length >> 1), group.subarray(group.length >> 1)]
        : [group];
    const groups = this.#kMeans(rows, Math.min(wanted, MAX_BRANCHES), ITERATIONS).flatMap(halved);
    return groups.flatMap((group) => this.clusters(group, size));
  }

  /** Splits a page's rows into cells of about `size`. */
  cells(rows: Uint32Array, size: number): Uint32Array[] {
    return this.#kMeans(rows, Math.ceil(rows.length / size), CELL_ITERATIONS);
  }

  /** At most `k` groups, where `k` is no more than the number of rows. */
  #kMeans(rows: Uint32Array, k: number, iterations: number): Uint32Array[] {
    const kernel = this.#kernel;
    const centroidsOf = (points: Points, labels: Uint32Array): Uint32Array =>
      quantiseDirections(kernel, sumByLabel(kernel, points, labels, k), this.width).codes;
    if (k === 1) return [rows];
    const drawn = this.#draw(rows, SAMPLE_PER_CENTROID * k);
    const sample = this.#points(drawn);
    let centroids = centroidsOf(this.#points(drawn.subarray(0, k)), sequence(k));
    for (let iteration = 0; iteration < iterations; iteration++) {
      centroids = centroidsOf(sample, nearestCentroids(kernel, sample, centroids));
    }
    const groups = Array.from({ length: k }, (): number[] => []);
    for (let start = 0; start < rows.length; start += CHUNK_ROWS) {
      const labels = nearestCentroids(kernel, this.#points(rows.subarray(start, start + CHUNK_ROWS)), centroids);
      for (let row = 0; row < labels.length; row++) groups[labels[row]].push(rows[start + row]);
    }
    return groups.filter((group) => group.length > 0).map((group) => Uint32Array.from(group));
  }

  #draw(rows: Uint32Array, most: number): Uint32Array {
    const drawn = rows.slice();
    const count = Math.min(most, rows.length);
    for (let place = 0; place < count; place++) {
      const other = place + Math.floor(this.#random() * (rows.length - place));
      [drawn[place], drawn[other]] = [drawn[other], drawn[place]];
    }
    return drawn.subarray(0, count);
  }
}

export function unitScalesOf(scales: Float32Array, norms: Float32Array): Float32Array {
  return scales.map((scale, row) => (norms[row] > 0 ? scale / norms[row] : 0));
}

/** Joins the clusters in an order that keeps like ones together, by halving them again and again. */
export function orderClusters(kernel: Kernel, directions: UnitVectors, clusters: Uint32Array[]): Uint32Array {
  const { width } = directions;
  const { codes, scales } = directions.means(clusters);

  /** Sorts the clusters along the line between the means of two sides, and cuts them again at `share` of their rows. */
  function bisect(members: Uint32Array, share: number): [Uint32Array, Uint32Array] {
    const sizes = members.map((cluster) => clusters[cluster].length);
    const own = pickFloats(scales, members);
    const points = {
      width,
      codes: pickRows(codes, width / 4, members),
      weights: own.map((scale, at) => scale * sizes[at]),
    };
    let order = sequence(members.length);
    let cut = cutAt(sizes, share);
    for (let iteration = 0; iteration < ITERATIONS; iteration++) {
      const sides = new Uint32Array(members.length);
      for (const at of order.subarray(cut)) sides[at] = 1;
      const sums = sumByLabel(kernel, points, sides, 2);
      const line = sums.subarray(0, width).map((left, d) => left / share - sums[width + d] / (1 - share));
      order = descendingOrder(
        multiplyCodes(kernel, points.codes, prepareQuery(kernel, line)).map((along, at) => along * own[at]),
      );
      cut = cutAt(pickWords(sizes, order), share);
    }
    const sorted = pickWords(members, order);
    return [sorted.subarray(0, cut), sorted.subarray(cut)];
  }

  function arrange(members: Uint32Array, runs: number): Uint32Array {
    if (runs <= 1 || members.length <= 1) return members;
    const [left, right] = bisect(members, (runs >> 1) / runs);
    return concatenate([arrange(left, runs >> 1), arrange(right, runs - (runs >> 1))]);
  }

  return concatenate(Array.from(arrange(sequence(clusters.length), clusters.length), (cluster) => clusters[cluster]));
}

/** How many of the sizes come nearest to making up `share` of their total. */
function cutAt(sizes: Uint32Array, share: number): number {
  let missing = share * sizes.reduce((sum, size) => sum + size, 0);
  let cut = 0;
  while (cut < sizes.length && missing > sizes[cut] / 2) missing -= sizes[cut++];
  return cut;
}
