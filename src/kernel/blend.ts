// The blend's arithmetic. `assembly/blend.ts` describes the features and the weights.
import type { Kernel, Pointer } from "./kernel.ts";
import { CHANNEL_COUNT } from "./tally.ts";

interface BlendFunctions {
  describeRows(sums: Pointer, count: number, scales: Pointer, shared: Pointer, features: Pointer): void;
  blendRows(features: Pointer, count: number, weights: Pointer, hidden: Pointer, scores: Pointer): void;
}

export const FEATURE_COUNT: number = 3 * CHANNEL_COUNT + 4;
export const HIDDEN_UNITS = 16;
/** Where the linear model's weights start, and those of the hidden units' outputs. */
export const LINEAR_WEIGHTS: number = FEATURE_COUNT * HIDDEN_UNITS;
export const OUTPUT_WEIGHTS: number = LINEAR_WEIGHTS + FEATURE_COUNT;
export const WEIGHT_COUNT: number = OUTPUT_WEIGHTS + HIDDEN_UNITS;

/** What the features of one person's candidates are made from. */
export interface ChannelRows {
  /** `CHANNEL_COUNT` for each candidate. */
  sums: Float32Array;
  /** What brings each channel's highest value to 1. */
  scales: Float32Array;
  /** The four features that the candidates share. The last is always 1. */
  shared: Float32Array;
}

function putFeatures(kernel: Kernel, { sums, scales, shared }: ChannelRows): [features: Pointer, count: number] {
  const count = sums.length / CHANNEL_COUNT;
  const features = kernel.allocate(4 * count * FEATURE_COUNT);
  kernel
    .functions<BlendFunctions>()
    .describeRows(kernel.put(sums), count, kernel.put(scales), kernel.put(shared), features);
  return [features, count];
}

export function featuresOf(kernel: Kernel, rows: ChannelRows): Float32Array {
  return kernel.scoped(() => {
    const [features, count] = putFeatures(kernel, rows);
    return kernel.floats(features, count * FEATURE_COUNT).slice();
  });
}

/** The logarithm of each candidate's chance, up to a constant. */
export function blendRows(kernel: Kernel, rows: ChannelRows, weights: number[]): Float32Array {
  return kernel.scoped(() => {
    const [features, count] = putFeatures(kernel, rows);
    const [own, hidden, scores] = [WEIGHT_COUNT, count * HIDDEN_UNITS, count].map((size) => kernel.allocate(4 * size));
    kernel.floats(own, WEIGHT_COUNT).set(weights);
    kernel.functions<BlendFunctions>().blendRows(features, count, own, hidden, scores);
    return kernel.floats(scores, count).slice();
  });
}
