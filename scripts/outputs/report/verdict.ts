// How the model compares with doing nothing, in plain words.
import { amount, blendText, listsBy, ruleName, whole } from "../../../src/explorer/wording.ts";
import type { ModelCard } from "../../../src/model/card.ts";
import {
  openRules,
  type RankingScores,
  type RatingScores,
  type ReplayScores,
  type Scores,
} from "../../../src/model/scores.ts";
import { code, type HtmlContent } from "./markup.ts";
import type { TuningRun } from "./tuning-run.ts";
import { clipped, rounded, score, share } from "./wording.ts";

export interface Verdict {
  headline: string;
  caution?: string;
  /** That the blend has fixed weights, or is not the default, and why. */
  blend?: string;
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
/** With fewer scored users, rows or visits than these, chance moves a score by more than most settings do. */
const FEW = { users: 50, rows: 500, visits: 100 };

const VERBS: Record<Outcome, string> = { better: "beats", level: "only matches", worse: "loses to" };

export function scoresOf(card: ModelCard | undefined, run: TuningRun | undefined): Scores | undefined {
  return card?.scores ?? run?.summary?.best.test;
}

export function verdictOn(card: ModelCard | undefined, run: TuningRun | undefined): Verdict {
  const scores = scoresOf(card, run);
  const verdict = scores ? scored(scores) : run ? unfinished(run) : unscored(card);
  const { blend } = card ?? {};
  return { ...verdict, blend: blend?.note || blend?.weights === "fixed" ? clipped(blendText(blend), 300) : undefined };
}

function scored(scores: Scores): Verdict {
  const { ranking, rating, replay, replayWithRepeats, rows } = scores;
  const findings = [
    ...(replay ? replayFindings(replay, replayWithRepeats) : []),
    ...(ranking ? [listFinding(ranking, replay !== undefined)] : []),
    ...(rating ? ratingFindings(rating) : []),
  ];
  const leading = findings.filter(({ clause }) => clause);
  if (leading.length === 0) return { headline: "No held-out row could be scored.", findings, basis: basisOf(scores) };
  const clauses = leading.map(({ clause }) => clause).join(leading[0].good === leading[1]?.good ? ", and " : ", but ");
  const fewLists = replay ? replay.visits < FEW.visits : ranking !== undefined && ranking.users < FEW.users;
  const caution = fewLists || rows.test < FEW.rows ? "So little was held out that this may be chance." : undefined;
  return { headline: `This model ${clauses}.`, caution, findings, basis: basisOf(scores) };
}

function outcomeOf(gain: number, baseline: number): Outcome {
  if (Math.abs(gain) <= LEVEL * baseline + 1e-6) return "level";
  return gain > 0 ? "better" : "worse";
}

function compareLists(ndcg: number, baseline: number): { outcome: Outcome; good: boolean; figure: string } {
  const outcome = outcomeOf(ndcg - baseline, baseline);
  const ratio = ndcg / baseline;
  const gain = ratio >= 1.5 ? `${rounded(ratio, 2)} times as good` : `${share(ratio - 1)} better`;
  const figures = {
    better: Number.isFinite(ratio) ? gain : "Better",
    level: "No better",
    worse: `${share(1 - ratio)} worse`,
  };
  return { outcome, good: outcome === "better", figure: figures[outcome] };
}

/** The default list leads. The one with repeats enters the headline only to spoil it. */
function replayFindings(replay: ReplayScores, withRepeats: ReplayScores | undefined): Finding[] {
  const first = replayFinding(replay);
  const second = withRepeats && replayFinding(withRepeats);
  const caveat = first.good && second?.good === false ? ", though not with repeats allowed" : "";
  const clause = `${first.clause} when replayed in time${caveat}`;
  return [{ ...first, clause }, ...(second ? [{ ...second, clause: "" }] : [])];
}

/** Against the best of the simple rules that are open to the list. */
function replayFinding(replay: ReplayScores): Finding {
  const { k, ndcg, hitRate, by, includeSeen, baselines } = replay;
  const rules = openRules(replay).sort((a, b) => baselines[b].ndcg - baselines[a].ndcg);
  const [name, best] = [ruleName(rules[0]), baselines[rules[0]]];
  const { outcome, good, figure } = compareLists(ndcg, best.ndcg);
  return {
    topic: `${includeSeen ? "With repeats" : "Replay"}, against ${name}`,
    good,
    clause: `${VERBS[outcome]} ${good && rules.length > 1 ? "every simple rule" : name}`,
    figure,
    text:
      `Replayed, NDCG@${k} ${listsBy(by)} is ${score(ndcg)}, against ${score(best.ndcg)} for the best simple rule. A list of ${k} ` +
      `held an item of the next visit ${share(hitRate)} of the time, and the rule's did ${share(best.hitRate)}.`,
  };
}

/** Where there is a replay, lists are judged by that alone. */
function listFinding({ k, ndcg, hitRate, by, baselines: { popular } }: RankingScores, hasReplay: boolean): Finding {
  const { outcome, good, figure } = compareLists(ndcg, popular.ndcg);
  return {
    topic: `Lists${by ? ` ${listsBy(by)}` : ""}, against the bestsellers`,
    good,
    clause: hasReplay ? "" : `${VERBS[outcome]} the bestsellers`,
    figure,
    text:
      `${hasReplay ? "On held-out rows, with no replay, " : ""}NDCG@${k} is ${score(ndcg)}, against ${score(popular.ndcg)}. A list of ${k} held a wanted item for ` +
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

function basisOf({ heldOut, rows, ranking, replay }: Scores): string {
  const source = replay
    ? `The replay is of ${amount(replay.visits, "visit")} from ${clipped(replay.heldOut)}. The other scores`
    : "The scores";
  const cold = rows.cold > 0 ? `, ${whole(rows.cold)} of them of a user or item that it had never met` : "";
  const lists = ranking
    ? `The lists of ${amount(ranking.users, "user")} were scored.`
    : "No list was scored, since no held-out row is rated at or above the mean.";
  return (
    `${source} come from ${clipped(heldOut)}. A copy of the model was trained on ${amount(rows.train, "row")}, ` +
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
