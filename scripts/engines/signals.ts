// The steps of `train` that follow the factors, on either engine: learn the blend, then count the signals on everything.
import type { Scores } from "../../src/model/scores.ts";
import { type Activity, keepEvents, withTimelines } from "../data/events/timelines.ts";
import { fixedBlend } from "../evaluate/blend/fixed-blend.ts";
import { type BlendRequest, learnBlend, type SignalEngine } from "../evaluate/blend/learn-blend.ts";
import { fitCountedSignals } from "../fit/counted-signals.ts";
import { loneLists } from "../fit/lone-lists.ts";
import type { FittedSignals } from "../pack/contents.ts";
import { scramble } from "../shared/random.ts";

export interface SignalTraining extends Omit<BlendRequest, "by" | "reports"> {
  validate: boolean;
  /** On larger data, the blend is learned on a sample of the users with about this many rows. */
  mostRows: number;
}

/** `scores` are those of the factors. The blend's take their place, or stand beside them. */
export async function trainSignals(
  engine: SignalEngine,
  activity: Activity,
  request: SignalTraining,
  scores: Scores | undefined,
): Promise<{ signals: FittedSignals; scores?: Scores }> {
  const learned = request.validate
    ? await learnBlend(engine, sampleOf(activity, request), { ...request, reports: true })
    : undefined;
  const signals = await signalsWithFixedBlend(
    engine,
    activity,
    request,
    "Nothing was held out to learn its weights from.",
  );
  if (!learned) return { signals };
  const { scores: own, ...blend } = learned;
  const ranking = own.ranking ?? rankingByTaste(scores);
  return { signals: { ...signals, ...blend }, scores: scores && { ...scores, ...own, ranking } };
}

/** The factors' `ranking`, marked so that it is not taken for the blend's. */
export function rankingByTaste(scores: Scores | undefined): Scores["ranking"] {
  return scores?.ranking && { ...scores.ranking, by: "taste" };
}

/** `note` says on the model's card why the weights were not learned. */
export async function signalsWithFixedBlend(
  engine: Omit<SignalEngine, "fitTaste">,
  activity: Activity,
  { items }: Pick<BlendRequest, "items">,
  note: string,
): Promise<FittedSignals> {
  const task = engine.reporter.task("Counting signals");
  const counted = await fitCountedSignals(engine, activity, items);
  task.finish();
  return {
    counted,
    lone: loneLists(counted),
    blend: fixedBlend(activity),
    card: { weights: "fixed", note },
    isDefault: true,
  };
}

/** A sample of the users. Events with no order are not sampled if `fitted` has a split, since the blend learns on that. */
function sampleOf(activity: Activity, { mostRows, seed, fitted }: SignalTraining): Activity {
  const share = mostRows / activity.pairs.items.length;
  if (share >= 1 || (fitted && !activity.timelines.times)) return activity;
  const salt = scramble(seed);
  return withTimelines(
    activity,
    keepEvents(activity.timelines, (user) => scramble(user + salt) < share * 2 ** 32),
  );
}
