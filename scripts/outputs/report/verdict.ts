// How the model compares with doing nothing, in plain words.
import { amount, whole } from "../../../src/explorer/wording.ts";
import type { ModelCard } from "../../../src/model/card.ts";
import type { RankingScores, RatingScores, Scores } from "../../../src/model/scores.ts";
import { code, type HtmlContent } from "./markup.ts";
import type { TuningRun } from "./tuning-run.ts";
import { clipped, rounded, score, share } from "./wording.ts";

export interface Verdict {
  headline: string;
  caution?: string;
  findings: Finding[];
  /** Which rows the scores come from, or why there are none. */
  basis: HtmlContent;
}

interface Finding {
  topic: string;
  good: boolean;
  /** Its part of the headline. */
  clause: string;
  figure: string;
  text: string;
}

type Outcome = "better" | "level" | "worse";

/** Scores that are within this share of each other are called level. */
const LEVEL = 0.005;
/** With fewer scored users or rows than these, chance moves a score by more than most settings do. */
const FEW = { users: 50, rows: 500 };

export function verdictOn(card: ModelCard | undefined, run: TuningRun | undefined): Verdict {
  const scores = card?.scores ?? run?.summary?.best.test;
  if (!scores) return run ? unfinished(run) : unscored(card);
  const { ranking, rating, rows } = scores;
  const findings = [...(ranking ? [listFinding(ranking)] : []), ...(rating ? ratingFindings(rating) : [])];
  const clauses = findings.map(({ clause }) => clause).filter(Boolean);
  if (clauses.length === 0) return { headline: "No held-out row could be scored.", findings, basis: basisOf(scores) };
  const joint = findings[0].good === findings[1]?.good ? ", and " : ", but ";
  const few = rows.test < FEW.rows || (ranking !== undefined && ranking.users < FEW.users);
  const caution = few ? "So little was held out that this may be chance." : undefined;
  return { headline: `This model ${clauses.join(joint)}.`, caution, findings, basis: basisOf(scores) };
}

function outcomeOf(gain: number, baseline: number): Outcome {
  if (Math.abs(gain) <= LEVEL * baseline + 1e-6) return "level";
  return gain > 0 ? "better" : "worse";
}

function listFinding({ k, ndcg, hitRate, baselines: { popular } }: RankingScores): Finding {
  const outcome = outcomeOf(ndcg - popular.ndcg, popular.ndcg);
  const ratio = ndcg / popular.ndcg;
  const gain = ratio >= 1.5 ? `${rounded(ratio, 2)} times as good` : `${share(ratio - 1)} better`;
  const figures = {
    better: Number.isFinite(ratio) ? gain : "Better",
    level: "No better",
    worse: `${share(1 - ratio)} worse`,
  };
  const verbs = { better: "beats", level: "only matches", worse: "loses to" };
  return {
    topic: "Lists, against the bestsellers",
    good: outcome === "better",
    clause: `${verbs[outcome]} the bestsellers`,
    figure: figures[outcome],
    text:
      `NDCG@${k} is ${score(ndcg)}, against ${score(popular.ndcg)}. A list of ${k} held a wanted item for ` +
      `${share(hitRate)} of users, and the bestsellers did for ${share(popular.hitRate)}.`,
  };
}

function ratingFindings({ rmse, mae, baselines }: RatingScores): Finding[] {
  const compare = (baseline: number): { outcome: Outcome; good: boolean; figure: string } => {
    const outcome = outcomeOf(baseline - rmse, baseline);
    const gap = baseline > 0 ? share(Math.abs(1 - rmse / baseline)) : "Some";
    const figures = { better: `${gap} less error`, level: "No better", worse: `${gap} more error` };
    return { outcome, good: outcome === "better", figure: figures[outcome] };
  };
  const [mean, biases] = [compare(baselines.mean.rmse), compare(baselines.biases.rmse)];
  const verbs = { better: "better than", level: "no better than", worse: "worse than" };
  const caveat = mean.good && biases.outcome === "worse" ? ", though worse than biases alone" : "";
  return [
    {
      ...mean,
      topic: "Ratings, against the average",
      clause: `predicts ratings ${verbs[mean.outcome]} the average${caveat}`,
      text:
        `RMSE is ${score(rmse)}, against ${score(baselines.mean.rmse)} for always predicting the average. ` +
        `The mean distance from the true rating is ${mae.toFixed(2)}.`,
    },
    {
      ...biases,
      topic: "Ratings, against biases alone",
      clause: "",
      text:
        `Knowing only how generous each user is, and how well liked each item, gives ${score(baselines.biases.rmse)}. ` +
        "This is the harder baseline.",
    },
  ];
}

function basisOf({ heldOut, rows, ranking }: Scores): string {
  const cold = rows.cold > 0 ? `, ${whole(rows.cold)} of them of a user or item that it had never met` : "";
  const lists = ranking
    ? `The lists of ${amount(ranking.users, "user")} were scored.`
    : "No list was scored, since no held-out row is rated at or above the mean.";
  return (
    `The scores come from ${clipped(heldOut)}. A copy of the model was trained on ${amount(rows.train, "row")}, ` +
    `and scored on ${amount(rows.test, "held-out row")}${cold}. ${lists} The model itself was then trained on all rows.`
  );
}

function unscored(card: ModelCard | undefined): Verdict {
  const cause: HtmlContent =
    card?.source === "spark-import"
      ? "It was imported from Spark, which does not record the rows that it held out. "
      : ["No rows were held out: it was trained with ", code("--no-validate"), ", or on too few rows. "];
  return {
    headline: "This model has no scores, so how it compares with the average and the bestsellers is not known.",
    findings: [],
    basis: [cause, code("edge-als evaluate"), " scores the same settings on a ratings file."],
  };
}

function unfinished({ trials }: TuningRun): Verdict {
  return {
    headline: `This tuning run is unfinished, with ${amount(trials.length, "trial")} done.`,
    findings: [],
    basis: [
      "Its winner is compared with the average and the bestsellers only at the end. If it has stopped, the same ",
      code("edge-als tune"),
      " command resumes it.",
    ],
  };
}
