import {
  type ListScores,
  openRules,
  type RankingScores,
  type RatingScores,
  type ReplayMetrics,
  type ReplayScores,
  RULE_NAMES,
  type Scores,
} from "../../src/model/scores.ts";
import { type Column, formatCount, formatTable } from "./output.ts";

function columns(first: string, ...titles: string[]): Column[] {
  return [{ title: first }, ...titles.map((title): Column => ({ title, align: "right" }))];
}

function figure(value: number, spread?: number): string {
  return value.toFixed(4) + (spread === undefined ? "" : ` ±${spread.toFixed(4)}`);
}

function ratingTable(scores: RatingScores, spread?: RatingScores): string {
  const model = (["rmse", "mse", "mae", "trainRmse"] as const).map((name) => figure(scores[name], spread?.[name]));
  const baseline = (label: string, name: "mean" | "biases"): string[] => {
    const { rmse } = scores.baselines[name];
    return [label, figure(rmse, spread?.baselines[name].rmse), figure(rmse ** 2), "", ""];
  };
  return formatTable(columns("Predicted ratings", "RMSE", "MSE", "MAE", "training RMSE"), [
    ["this model", ...model],
    baseline("biases alone", "biases"),
    baseline("the average", "mean"),
  ]);
}

function rankingTable(scores: RankingScores, spread?: RankingScores): string {
  const row = (label: string, values: ListScores, spreads?: ListScores): string[] => [
    label,
    ...(["ndcg", "recall", "precision", "hitRate", "coverage"] as const).map((name) =>
      figure(values[name], spreads?.[name]),
    ),
  ];
  return formatTable(columns(`Lists of ${scores.k}`, "NDCG", "recall", "precision", "hit rate", "coverage"), [
    row(scores.by && scores.by !== "blend" ? `by ${scores.by}` : "this model", scores, spread),
    row("the bestsellers", scores.baselines.popular, spread?.baselines.popular),
  ]);
}

function replayLines(scores: ReplayScores | undefined): string[] {
  if (!scores) return [];
  const { heldOut, visits, k, includeSeen, by, baselines, signals } = scores;
  const row = (label: string, values: ReplayMetrics): string[] => [
    label,
    ...(["ndcg", "recall", "hitRate", "mrr"] as const).map((name) => figure(values[name])),
  ];
  const others = Object.entries(signals).filter(([name]) => name !== by && !(name in baselines));
  const table = formatTable(columns(`The next visit, in ${k}`, "NDCG", "recall", "hit rate", "MRR"), [
    row(`this model, by ${by}`, scores),
    ...openRules(scores).map((rule) => row(RULE_NAMES[rule], baselines[rule])),
    ...others.map(([name, values]) => row(name === "blend" ? "the blend" : `${name} alone`, values)),
  ]);
  const repeats = includeSeen ? "with repeats allowed" : "for items that are new to the person";
  return [`Replayed ${heldOut}: ${formatCount(visits)} visits, ${repeats}.`, "", table, ""];
}

/** Each score beside its baselines, with its spread over folds if there is one. */
export function scoreLines(scores: Scores, spread?: Pick<Scores, "rating" | "ranking">): string[] {
  const { heldOut, rows, rating, ranking } = scores;
  const cold = rows.cold > 0 ? `, ${formatCount(rows.cold)} of them of a new user or item` : "";
  return [
    ...replayLines(scores.replay),
    ...replayLines(scores.replayWithRepeats),
    `Scored on ${heldOut}: ${formatCount(rows.test)} rows${cold}.`,
    ...(rating ? ["", ratingTable(rating, spread?.rating)] : []),
    "",
    ranking
      ? rankingTable(ranking, spread?.ranking)
      : "No list is scored: no held-out row is rated at or above the mean.",
  ];
}
