// Which rows a model is scored on, and how.

import type { Scores } from "../../src/model/scores.ts";
import type { Holdout } from "../data/split.ts";
import type { Settings } from "../fit/als/settings.ts";

export interface Scoring {
  /** The length of the lists. */
  k: number;
  /** Whether a test row of a user or item with no training rows gets the fallback, or is left out. */
  cold: "fallback" | "drop";
}

export const DEFAULT_HOLDOUT = { by: "random", share: 0.2 } satisfies Holdout;
export const DEFAULT_SCORING: Scoring = { k: 10, cold: "fallback" };

export interface Evaluated {
  scores: Scores;
  /** The settings that each set of vectors was trained with, chosen ones included. */
  settings: Partial<Record<"taste" | "rating", Settings>>;
}
