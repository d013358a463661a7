// A group of trials on this machine: one run of training, scored at each number of iterations on the way.

import { type Division, divide } from "../../data/events/divide.ts";
import type { Activity } from "../../data/events/timelines.ts";
import { summarise } from "../../data/rating-matrix.ts";
import { foldCount, type RowHoldout, type Split } from "../../data/split.ts";
import { handleCold } from "../../evaluate/cold.ts";
import { scoreByReplay } from "../../evaluate/evaluate-blend.ts";
import { checkSplit } from "../../evaluate/evaluate-split.ts";
import { HeldOutLists } from "../../evaluate/held-out-lists.ts";
import { makePlan } from "../../evaluate/make-plan.ts";
import type { Scoring } from "../../evaluate/protocol.ts";
import { measureErrors } from "../../evaluate/rating.ts";
import { type TrainingContext, withFitted } from "../../fit/als/fit.ts";
import { methodsFor } from "../../fit/als/plan.ts";
import { DEFAULT_SEED, describeSettings } from "../../fit/als/settings.ts";
import type { Trainer } from "../../fit/als/trainer.ts";
import type { DescribedItems } from "../../fit/fitter.ts";
import type { TrialGroup, TrialScore } from "../engine.ts";
import { localSignals } from "./signals.ts";

/** Trials differ by far more than a sample of this many users' lists does from all of them. */
const MOST_USERS = 20_000;

/** `activity` is without the test rows. */
export async function* runTrials(
  context: TrainingContext,
  { activity, items }: { activity: Activity; items: DescribedItems },
  { settings, iterations, metric }: TrialGroup,
  validation: RowHoldout,
  scoring: Scoring,
): AsyncGenerator<TrialScore> {
  const folds = foldCount(validation);
  const { k, includeSeen = false } = scoring;
  const seed = settings.seed ?? DEFAULT_SEED;
  const splitOf = (fold: number): Split & Pick<Division, "future"> => {
    const { rows, future } = divide(activity, validation, {
      seed,
      fold,
      stream: 2,
      byEvents: metric === "replay",
      includeSeen,
    });
    return { ...handleCold(rows, scoring.cold === "drop"), future };
  };
  const first = splitOf(0);
  checkSplit(first);
  // What is chosen must not depend on the iterations, which differ between a run and its resumption.
  const [method] = methodsFor(first.train, settings);
  const chosen = await makePlan(context, first.train, method, { ...settings, iterations: undefined });
  for (const count of iterations) {
    const plan = { ...chosen, iterations: count };
    const total = { score: 0, seconds: 0 };
    for (let fold = 0; fold < folds; fold++) {
      const split = fold === 0 ? first : splitOf(fold);
      const label = describeSettings({ ...settings, iterations: count }) + (folds > 1 ? `, fold ${fold + 1}` : "");
      const continued = count !== iterations.at(-1);
      await withFitted(context, { rows: split.train, plan, label, continued }, async (trainer, { seconds }) => {
        const started = performance.now();
        const { future } = split;
        if (metric === "replay" && future) {
          const request = { items, seed, k, includeSeen, by: validation.by === "last" ? "last" : "time" } as const;
          total.score += await scoreByReplay(localSignals(context, plan), future, {
            ...request,
            taste: trainer.vectorSet(),
          });
        } else {
          total.score += (await scoreTrial(trainer, split, metric, scoring)) / folds;
        }
        total.seconds += seconds + (performance.now() - started) / 1000;
      });
    }
    yield { iterations: count, ...total, chosen: plan };
  }
}

async function scoreTrial(
  trainer: Trainer,
  { train, test }: Split,
  metric: TrialGroup["metric"],
  { k, includeSeen }: Scoring,
): Promise<number> {
  if (metric === "rmse") {
    if (summarise(test).count === 0) throw new Error("No validation row has a rating. Hold out more with --split.");
    return measureErrors(trainer, train, test).rmse;
  }
  const lists = new HeldOutLists(train, test, k, MOST_USERS, includeSeen);
  if (lists.users.length === 0) throw new Error("No validation row is relevant. Hold out more with --split.");
  return (await lists.scoreModel(trainer)).ndcg;
}
