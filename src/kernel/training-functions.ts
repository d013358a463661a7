import type { Pointer } from "./kernel.ts";

/** Where the kernel takes a `bool`. */
type Flag = 0 | 1;

/**
 * Functions over a block of rows, which threads share out. Each is called with its thread's system, the block's
 * number and its first and last rows, and then the arguments below. The files in `assembly/` describe them.
 */
export interface BlockArguments {
  startBlock: [side: Pointer, rank: number, seed: number, deviation: number, positive: Flag];
  gramBlock: [vectors: Pointer, width: number, parts: Pointer];
  rotateBlock: [side: Pointer, basis: Pointer, skipped: number];
  alsWrBlock: [own: Pointer, other: Pointer, lambda: number, steps: number, nonnegative: Flag];
  ialsBlock: [
    own: Pointer,
    other: Pointer,
    lambda: number,
    steps: number,
    unobserved: number,
    spectrum: Pointer,
    gram: Pointer,
    overshoot: number,
  ];
  variationalBlock: [
    own: Pointer,
    other: Pointer,
    ownBiases: Pointer,
    otherBiases: Pointer,
    ownVariances: Pointer,
    otherVariances: Pointer,
    rank: number,
    steps: number,
    precision: Pointer,
    noise: Pointer,
    totals: Pointer,
    prior: Pointer,
    means: Pointer,
    overshoot: number,
  ];
  sumNeighboursBlock: [own: Pointer, vectors: Pointer, width: number, sums: Pointer];
  crossBlock: [prior: Pointer, vectors: Pointer, biases: Pointer, rank: number, parts: Pointer];
  lossBlock: [own: Pointer, other: Pointer, lambda: number, unobserved: number, weighted: Flag, sums: Pointer];
  dotPairsBlock: [pairs: Pointer, itemVectors: Pointer];
  topListsBlock: [
    queries: Pointer,
    candidates: Pointer,
    tiles: Pointer,
    count: number,
    length: number,
    items: Pointer,
    scores: Pointer,
  ];
  countNeighboursBlock: [
    offsets: Pointer,
    occurrences: Pointer,
    entries: Pointer,
    length: number,
    scales: Pointer,
    items: number,
    step: number,
    reach: number,
    longest: number,
    keep: number,
    firstRow: number,
    lists: Pointer,
    lengths: Pointer,
  ];
  quantiseBlock: [rows: Pointer, width: number, codes: Pointer, scales: Pointer, norms: Pointer, errors: Pointer];
  nearestCentroidsBlock: [codes: Pointer, rows: Pointer, width: number, centroids: Pointer, k: number, labels: Pointer];
  sumCodesBlock: [codes: Pointer, rows: Pointer, width: number, weights: Pointer, labels: Pointer, sums: Pointer];
  blendGradientBlock: [
    offsets: Pointer,
    features: Pointer,
    targets: Pointer,
    standsFor: Pointer,
    weights: Pointer,
    gradients: Pointer,
  ];
}

/** The other functions that training and packing call. */
export interface TrainingFunctions {
  systemBytes(width: number, longestRow: number): number;
  initSystem(memory: Pointer, width: number, longestRow: number): void;
  initSide(memory: Pointer, offsets: Pointer, indices: Pointer, values: Pointer, vectors: Pointer, rows: number): void;
  transpose(source: Pointer, target: Pointer): void;
  dot(a: Pointer, b: Pointer, width: number): number;
  addScaled(target: Pointer, source: Pointer, factor: number, width: number): void;
  scale(target: Pointer, factor: number, width: number): void;
  factorise(matrix: Pointer, size: number, stride: number): void;
  substitute(matrix: Pointer, size: number, stride: number, vector: Pointer): void;
  ridgePass(
    offsets: Pointer,
    columns: Pointer,
    values: Pointer,
    rows: number,
    ridge: number,
    width: number,
    targets: Pointer,
    weights: Pointer,
    step: Pointer,
  ): void;
  gatherCodes(codes: Pointer, rows: Pointer, count: number, width: number, out: Pointer): void;
  dualLimit(width: number): number;
  addGram(vectors: Pointer, count: number, width: number, gram: Pointer): void;
  mirror(matrix: Pointer, width: number): void;
  sumGrams(parts: Pointer, count: number, width: number, scale: number, gram: Pointer): void;
  diagonalise(matrix: Pointer, size: number, width: number, values: Pointer, basis: Pointer, scratch: Pointer): void;
  transposeTiles(vectors: Pointer, count: number, width: number, tiles: Pointer): void;
  scoreTiles(rows: Pointer, count: number, width: number, tiles: Pointer, tileCount: number, scores: Pointer): void;
  foldIn(
    system: Pointer,
    count: number,
    vectors: Pointer,
    weights: Pointer,
    targets: Pointer,
    diagonal: Pointer,
    dense: Pointer,
    nonnegative: Flag,
    vector: Pointer,
  ): void;
  attribute(system: Pointer, target: Pointer, parts: Pointer): void;
}
