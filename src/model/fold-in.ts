// Spells out each objective as the kernel's one system: (D + G + Σ w·y yᵀ) x = Σ t·y.
import { type FoldInResult, type FoldInSystem, solveFoldIn } from "../kernel/fold-in.ts";
import type { Kernel } from "../kernel/kernel.ts";
import {
  type IalsObjective,
  type Objective,
  type ResidualObjective,
  type SparkImplicitObjective,
  type VariationalObjective,
  type Weighting,
  weightOf,
} from "./objective.ts";

/** Dividing by less could take a system's sums out of f32. */
const SMALLEST_WEIGHT = 1e-4;

/** A visitor's history, with what the model holds for each of its items. Matrices have no padding. */
export interface FoldInInput {
  objective: Objective;
  rank: number;
  /** A rating or count for each item; NaN where there is none. */
  values: Float32Array;
  vectors: Float32Array[];
  /** Where the vectors have biases: the global mean, and each item's bias. */
  biases?: { mean: number; items: Float32Array };
  /** `variational` only. */
  variances?: Float32Array;
  /** `variational` only: m for each factor and then for the bias, where it is not 0. */
  priorMean?: Float32Array;
  /** Implicit objectives only: YᵀY over all the trained items, and how many those are. */
  gram?: { matrix: Float32Array; rows: number };
}

/** Solves for a user's vector under the objective that the item vectors were trained with. */
export function foldIn(kernel: Kernel, input: FoldInInput): FoldInResult {
  return solveFoldIn(kernel, foldInSystem(input), input.rank);
}

function foldInSystem(input: FoldInInput): FoldInSystem {
  const { objective } = input;
  switch (objective.method) {
    case "ials":
    case "spark-implicit":
      return implicitSystem(input, objective);
    case "als-wr":
      return { ...explicitSystem(input, input.values, objective.lambda), nonnegative: objective.nonnegative };
    case "als-wr-residual":
      return residualSystem(input, objective);
    case "variational":
      return variationalSystem(input, objective);
  }
}

function sum(values: Float32Array): number {
  return values.reduce((total, value) => total + value, 0);
}

/** Whatever weights training used, an item that a visitor dislikes must not pull in more of the same. */
function visitorWeight(weighting: Weighting, value: number): number {
  return weighting.lowestIsDislike && value <= weighting.lowest ? 0 : weightOf(weighting, value);
}

function implicitSystem(input: FoldInInput, objective: IalsObjective | SparkImplicitObjective): FoldInSystem {
  const { rank, values, vectors, gram } = input;
  if (!gram) throw new Error(`Solving under ${objective.method} needs the items' Gram matrix.`);
  const shared = { columns: rank, vectors, nonnegative: objective.nonnegative, bias: 0 };
  const confidences = values.map((value) => visitorWeight(objective.weighting, value));
  if (objective.method === "ials") {
    const { lambda, unobservedWeight } = objective;
    // The system is divided by α₀, which spares multiplying YᵀY by it.
    const unit = Math.max(unobservedWeight, SMALLEST_WEIGHT);
    const diagonal = new Float32Array(rank).fill((lambda * (values.length + unobservedWeight * gram.rows)) / unit);
    const weights = confidences.map((confidence) => confidence / unit);
    const dense = unit === unobservedWeight ? gram.matrix : gram.matrix.map((cell) => (cell * unobservedWeight) / unit);
    return { ...shared, weights, targets: weights, diagonal, dense };
  }
  const weights = confidences.map((confidence) => objective.alpha * confidence);
  const targets = weights.map((weight) => (weight > 0 ? 1 + weight : 0));
  const diagonal = new Float32Array(rank).fill(objective.lambda * targets.filter((target) => target > 0).length);
  return { ...shared, weights, targets, diagonal, dense: gram.matrix };
}

/** Items with no rating say nothing about stars, and get no weight. */
function explicitSystem({ rank, vectors }: FoldInInput, ratings: Float32Array, lambda: number): FoldInSystem {
  const weights = ratings.map((rating) => (Number.isNaN(rating) ? 0 : 1));
  const targets = ratings.map((rating) => (Number.isNaN(rating) ? 0 : rating));
  const diagonal = new Float32Array(rank).fill(lambda * sum(weights));
  return { columns: rank, vectors, weights, targets, diagonal, nonnegative: false, bias: 0 };
}

function lessBiases({ values, biases }: FoldInInput): Float32Array {
  return biases ? values.map((value, index) => value - biases.mean - biases.items[index]) : values;
}

function residualSystem(input: FoldInInput, { lambda, userDamping }: ResidualObjective): FoldInSystem {
  const residuals = lessBiases(input);
  const rated = residuals.filter((residual) => !Number.isNaN(residual));
  const bias = rated.length > 0 ? sum(rated) / (rated.length + userDamping) : 0;
  const left = residuals.map((residual) => residual - bias);
  return { ...explicitSystem(input, left, lambda), bias };
}

function variationalSystem(input: FoldInInput, { noise, prior }: VariationalObjective): FoldInSystem {
  const { rank, variances, priorMean } = input;
  const system = explicitSystem(input, lessBiases(input), 0);
  const columns = rank + 1;
  const withOnes = new Float32Array(system.weights.length * columns).fill(1);
  const vectors = input.vectors.map((_, index) => withOnes.subarray(index * columns, (index + 1) * columns));
  const diagonal = Float32Array.from(prior, (variance) => noise / variance);
  system.weights.forEach((weight, index) => {
    vectors[index].set(input.vectors[index]);
    if (variances) for (let d = 0; d < rank; d++) diagonal[d] += weight * variances[index * rank + d];
  });
  const pull = priorMean?.map((mean, d) => (noise / prior[d]) * mean);
  return { ...system, columns, vectors, diagonal, pull };
}
