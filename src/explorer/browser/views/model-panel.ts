// What the model holds, and how well it did.

import { openRules, type ReplayScores, shortfalls } from "../../../model/scores.ts";
import type { ShownCard } from "../../../model/shown-card.ts";
import { amount, blendText, listsBy, ruleName, whole } from "../../wording.ts";
import { type Child, element } from "../dom.ts";
import { notice, panel } from "../panel.ts";

type Statement = [term: string, text: string];

export function modelPanel(card: ShownCard): Promise<Child> {
  const heading = { title: "The model", note: "What it holds, and how well it did", by: "content" };
  return panel<ShownCard>(heading, { path: "/v1/model" }, (live) => [
    live.version !== card.version && notice("A newer model is live. Reload the page to see all of it."),
    element(
      "dl",
      { class: "statements" },
      [...scoreStatements(live), ...signalStatements(live)].map(([term, text]) =>
        element("div", {}, element("dt", {}, term), element("dd", {}, text)),
      ),
    ),
  ]);
}

function scoreStatements({ scores, by, withheld }: ShownCard): Statement[] {
  if (withheld)
    return [["Private", "The numbers of people and events, and any scores, are given only for the API token."]];
  if (!scores) return [["Not scored", "No rows were held out, so how it compares with the bestsellers is not known."]];
  const { ranking, rating, replay, replayWithRepeats, heldOut } = scores;
  const against = (model: number, baseline: number): string => `${model.toFixed(3)}, against ${baseline.toFixed(3)}`;
  const statements = shortfalls(scores).map(({ message }): Statement => ["Warning", message]);
  for (const replayed of [replay, replayWithRepeats]) if (replayed) statements.push(replayStatement(replayed));
  if (ranking) {
    const ndcg = against(ranking.ndcg, ranking.baselines.popular.ndcg);
    const term = `Lists ${listsBy(ranking.by ?? by[0])}${replay ? ", on held-out rows" : ""}`;
    statements.push([term, `NDCG@${ranking.k} ${ndcg} for the bestsellers. Higher is better.`]);
  }
  if (rating) {
    const rmse = against(rating.rmse, rating.baselines.mean.rmse);
    statements.push(["Predicted ratings", `RMSE ${rmse} for the average. Lower is better.`]);
  }
  const visits = replay ? ` The replay is of ${replay.heldOut}.` : "";
  return [...statements, ["Scored on", `${amount(scores.rows.test, "held-out row")}: ${heldOut}.${visits}`]];
}

function replayStatement(replay: ReplayScores): Statement {
  const { k, ndcg, visits, baselines, includeSeen } = replay;
  const rules = openRules(replay).map((rule) => `${baselines[rule].ndcg.toFixed(3)} for ${ruleName(rule)}`);
  return [
    includeSeen ? "Replayed in time, with repeats" : "Replayed in time",
    `NDCG@${k} ${ndcg.toFixed(3)} on ${amount(visits, "visit")}, against ${new Intl.ListFormat("en-GB").format(rules)}.`,
  ];
}

function signalStatements({ blend, vectors: { taste, rating, content } }: ShownCard): Statement[] {
  const statements: Statement[] = [];
  if (blend) statements.push(["Blend", blendText(blend)]);
  if (taste) statements.push(["Taste vectors", `${amount(taste.rank, "factor")}, learnt from who chose what.`]);
  if (rating) statements.push(["Rating vectors", `${amount(rating.rank, "factor")}, learnt from the ratings given.`]);
  if (content) {
    statements.push([
      "Content vectors",
      `${whole(content.rank)} ${content.source}, for ${amount(content.items, "item")}.`,
    ]);
  }
  return statements;
}
