// What someone chose to rate says much about how they rate. So the prior mean of a row's `rating` vector is a linear
// function of the `taste` vectors of the rows that it has ratings with. Training fits it, and visitors use it too.
// A row's own `taste` would not do: it is weighted by the same ratings, which the prior would then count twice.

import type { StoredModel } from "./model.ts";

/** The weight of the count and of the constant, beside a unit vector. */
const EXTRA_WEIGHT = 0.3;

/** What brings one side's features to a common scale. */
export interface FeatureScales {
  /** For each factor of `taste`: 1 over its length among the other side's vectors. */
  factors: Float32Array;
  /** Of the logarithms of the side's numbers of ratings. */
  logCounts: { mean: number; deviation: number };
}

export interface TastePrior extends FeatureScales {
  /** For each feature, a value for each factor of `rating` and then for the bias. */
  coefficients: Float32Array;
}

export const featureCount = (tasteRank: number): number => tasteRank + 2;

/** Turns a sum of `count` taste vectors into features: that sum at length 1, the log count, and a constant. */
export function toFeatures(values: Float32Array, count: number, { factors, logCounts }: FeatureScales): void {
  let squares = 0;
  for (let d = 0; d < factors.length; d++) squares += (values[d] * factors[d]) ** 2;
  const scale = squares > 0 ? 1 / Math.sqrt(squares) : 0;
  for (let d = 0; d < factors.length; d++) values[d] *= factors[d] * scale;
  values[factors.length] = (EXTRA_WEIGHT * (Math.log(count) - logCounts.mean)) / logCounts.deviation;
  values[factors.length + 1] = EXTRA_WEIGHT;
}

/** For a user who rated the items with these `taste` vectors, at least one. */
export function priorMean(prior: TastePrior, rated: Float32Array[]): Float32Array {
  const features = new Float32Array(featureCount(prior.factors.length));
  for (const vector of rated) for (let d = 0; d < vector.length; d++) features[d] += vector[d];
  toFeatures(features, rated.length, prior);
  const mean = new Float32Array(prior.coefficients.length / features.length);
  for (let feature = 0, at = 0; feature < features.length; feature++) {
    for (let d = 0; d < mean.length; d++) mean[d] += features[feature] * prior.coefficients[at++];
  }
  return mean;
}

export async function readTastePrior({
  layout,
  pages,
}: Pick<StoredModel, "layout" | "pages">): Promise<TastePrior | undefined> {
  const prior = layout.factors.rating?.prior;
  if (!prior) return undefined;
  const page = await pages.read(prior.page);
  return { logCounts: prior.logCounts, factors: page.floats(0), coefficients: page.floats(1) };
}
