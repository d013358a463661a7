// What a set of vectors was trained to minimise. A visitor's vector is solved under the same objective.

/** What the values in a ratings file mean. `binary` is 0 for no and 1 for yes; `interactions` have no values. */
export type Feedback = "ratings" | "binary" | "counts" | "interactions";

export const hasRatings = (feedback: Feedback): boolean => feedback === "ratings" || feedback === "binary";

export type WeightingKind = "rating" | "log" | "none";

/** How a rating or a count becomes the weight c of an implicit objective. */
export interface Weighting {
  kind: WeightingKind;
  /** The lowest value in the training rows. */
  lowest: number;
  /** Brings the mean weight of the training rows to 1. */
  scale: number;
  /** Whether the lowest value means dislike, as it does on a scale of three levels or more, and for "no". */
  lowestIsDislike: boolean;
  /** With `none`, where people browse as well as buy: the count of one purchase. Less than that weighs in proportion. */
  purchase?: number;
}

/** `(α₀·YᵀY + Σ c·y yᵀ + λ·(n + α₀·N)·I) x = Σ c·y` */
export interface IalsObjective {
  method: "ials";
  lambda: number;
  unobservedWeight: number;
  weighting: Weighting;
  nonnegative: boolean;
}

/** Spark's implicit mode: `(YᵀY + Σ α·c·y yᵀ + λ·n·I) x = Σ (1 + α·c)·y`, over the n rows with c > 0. */
export interface SparkImplicitObjective {
  method: "spark-implicit";
  lambda: number;
  alpha: number;
  weighting: Weighting;
  nonnegative: boolean;
}

/** `(Σ y yᵀ + λ·n·I) x = Σ r·y` */
export interface AlsWrObjective {
  method: "als-wr";
  lambda: number;
  nonnegative: boolean;
}

/** `als-wr` on what is left after the mean and biases. A user's bias is `Σ (r − mean − b) / (n + userDamping)`. */
export interface ResidualObjective {
  method: "als-wr-residual";
  lambda: number;
  userDamping: number;
}

/** `(Σ y yᵀ + diag(σ²/π + Σ w)) x = Σ (r − mean − b)·y + (σ²/π)·m`, where x ends with the bias and y with 1. */
export interface VariationalObjective {
  method: "variational";
  /** σ², in squared units of the ratings. */
  noise: number;
  /** π: the prior variance of each of a user's factors, then of their bias. */
  prior: number[];
}

export type Objective =
  IalsObjective | SparkImplicitObjective | AlsWrObjective | ResidualObjective | VariationalObjective;

/** The weight of one training row. `value` is NaN where the row has no rating. */
export function weightOf(weighting: Weighting, value: number): number {
  if (Number.isNaN(value)) return 1;
  if (weighting.kind === "none")
    return weighting.purchase ? weighting.scale * Math.min(value / weighting.purchase, 1) : 1;
  const raw = weighting.kind === "log" ? Math.log1p(Math.max(value, 0)) : Math.max(value - weighting.lowest, 0);
  return raw * weighting.scale;
}
