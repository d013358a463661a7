// Scores on held-out rows, each beside what doing nothing would get. `evaluate` prints them; a model's card keeps them.

export interface RatingScores {
  rmse: number;
  mse: number;
  mae: number;
  trainRmse: number;
  baselines: { mean: { rmse: number }; biases: { rmse: number } };
}

export interface ListScores {
  ndcg: number;
  recall: number;
  precision: number;
  hitRate: number;
  /** The share of the catalogue that appears in some list. */
  coverage: number;
}

export interface RankingScores extends ListScores {
  k: number;
  /** How many users' lists were scored. */
  users: number;
  baselines: { popular: ListScores };
}

export interface Scores {
  /** Which rows were held out, in words: "a random 20% of the rows (seed 1)". */
  heldOut: string;
  rows: { train: number; test: number; cold: number };
  rating?: RatingScores;
  ranking?: RankingScores;
}

export interface Shortfall {
  baseline: "mean" | "biases" | "popular";
  /** Whether the gap is too wide to be chance: 2% of RMSE, or 10% of NDCG. */
  clear: boolean;
  message: string;
}

/** Each baseline that the model loses to. */
export function shortfalls({ rating, ranking }: Scores): Shortfall[] {
  const found: Shortfall[] = [];
  const against = (model: number, baseline: number): string => `${model.toFixed(4)} against ${baseline.toFixed(4)}`;
  const predictors = { mean: "always predicting the average", biases: "each user's and item's own average (biases)" };
  for (const baseline of ["mean", "biases"] as const) {
    if (!rating || rating.rmse <= rating.baselines[baseline].rmse + 5e-5) continue;
    const { rmse } = rating.baselines[baseline];
    const message = `The predicted ratings are worse than ${predictors[baseline]}: RMSE ${against(rating.rmse, rmse)}.`;
    found.push({ baseline, clear: rating.rmse > 1.02 * rmse, message });
  }
  if (ranking && ranking.ndcg < ranking.baselines.popular.ndcg - 5e-5) {
    const { ndcg } = ranking.baselines.popular;
    const message = `The recommendations are worse than the bestsellers: NDCG@${ranking.k} ${against(ranking.ndcg, ndcg)}.`;
    found.push({ baseline: "popular", clear: ranking.ndcg < 0.9 * ndcg, message });
  }
  return found;
}
