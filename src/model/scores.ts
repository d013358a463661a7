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
  /** What the lists went by, in a model with a blend. */
  by?: string;
  baselines: { popular: ListScores };
}

export interface ReplayMetrics {
  ndcg: number;
  recall: number;
  hitRate: number;
  mrr: number;
}

/** A list is made before each held-out visit, from all that the person did before it, and from nothing later. */
export interface ReplayScores extends ReplayMetrics {
  /** Which visits, in words. */
  heldOut: string;
  k: number;
  visits: number;
  /** Whether the lists could hold items that the person already had. If not, those are not looked for either. */
  includeSeen: boolean;
  /** What the default list goes by. The scores above are its own. */
  by: string;
  /** With no times, `trending` is the bestsellers. Without `includeSeen`, `repeat` has nothing to list. */
  baselines: Record<ReplayRule, ReplayMetrics>;
  /** The blend, and each of its signals alone. */
  signals: Record<string, ReplayMetrics>;
}

export type ReplayRule = "popular" | "trending" | "repeat";

export const RULE_NAMES: Record<ReplayRule, string> = {
  popular: "the bestsellers",
  trending: "what is trending",
  repeat: "buy again",
};

/** The simple rules that could have made the same list, and that differ on this data. */
export function openRules({ includeSeen, signals }: ReplayScores): ReplayRule[] {
  const isOpen = { popular: true, trending: "trending" in signals, repeat: includeSeen };
  return (["popular", "trending", "repeat"] as const).filter((rule) => isOpen[rule]);
}

export interface Scores {
  /** Which rows were held out, in words: "a random 20% of the rows (seed 1)". */
  heldOut: string;
  rows: { train: number; test: number; cold: number };
  rating?: RatingScores;
  ranking?: RankingScores;
  replay?: ReplayScores;
  /** The same visits with `includeSeen`, where `replay` is without it and people do come back to items. */
  replayWithRepeats?: ReplayScores;
}

export interface Shortfall {
  baseline: "mean" | "biases" | ReplayRule;
  /** Whether the gap is too wide to be chance: 2% of RMSE, or 10% of NDCG. */
  clear: boolean;
  message: string;
}

/** Each baseline that the model loses to. Where there is a replay, lists are judged by it alone. */
export function shortfalls({ rating, ranking, replay }: Scores): Shortfall[] {
  const found: Shortfall[] = [];
  const against = (model: number, baseline: number): string => `${model.toFixed(4)} against ${baseline.toFixed(4)}`;
  const predictors = { mean: "always predicting the average", biases: "each user's and item's own average (biases)" };
  for (const baseline of ["mean", "biases"] as const) {
    if (!rating || rating.rmse <= rating.baselines[baseline].rmse + 5e-5) continue;
    const { rmse } = rating.baselines[baseline];
    const message = `The predicted ratings are worse than ${predictors[baseline]}: RMSE ${against(rating.rmse, rmse)}.`;
    found.push({ baseline, clear: rating.rmse > 1.02 * rmse, message });
  }
  for (const baseline of replay ? openRules(replay) : []) {
    const { ndcg, k, visits, baselines } = replay as ReplayScores;
    const rule = baselines[baseline].ndcg;
    if (ndcg >= rule - 5e-5) continue;
    const message = `Replayed in time, the recommendations are worse than ${RULE_NAMES[baseline]}: NDCG@${k} ${against(ndcg, rule)}.`;
    // A replay may have few visits, so the gap must pass its standard error too.
    found.push({ baseline, clear: ndcg < 0.9 * rule && rule - ndcg > Math.sqrt(rule / visits), message });
  }
  if (!replay && ranking && ranking.ndcg < ranking.baselines.popular.ndcg - 5e-5) {
    const { ndcg } = ranking.baselines.popular;
    const message = `The recommendations are worse than the bestsellers: NDCG@${ranking.k} ${against(ranking.ndcg, ndcg)}.`;
    found.push({ baseline: "popular", clear: ranking.ndcg < 0.9 * ndcg, message });
  }
  return found;
}
