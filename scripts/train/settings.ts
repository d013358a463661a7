import type { WeightingKind } from "../../src/model/objective.ts";

export type Method = "ials" | "variational" | "als-wr";

/** The training flags. What is left out is chosen or has a default. */
export interface Settings {
  /** Builds only this method's vectors. */
  method?: Method;
  rank?: number;
  iterations?: number;
  lambda?: number;
  unobservedWeight?: number;
  weighting?: WeightingKind;
  nonnegative?: boolean;
  seed?: number;
}
