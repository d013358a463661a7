// Scores a blend on test events that neither its signals nor its weights have seen.
import type { Scores } from "../../src/model/scores.ts";
import { splitInTime, type TimeSplit } from "../data/events/time-split.ts";
import type { Activity } from "../data/events/timelines.ts";
import type { Split } from "../data/split.ts";
import type { ItemFactors } from "../fit/parts.ts";
import {
  type BlendRequest,
  LATEST_SHARE,
  learnBlend,
  type SignalEngine,
  withMemoryModel,
} from "./blend/learn-blend.ts";
import { sampleVisits, visitsAfter, visitsOfRows } from "./blend/visits.ts";
import type { Evaluated } from "./protocol.ts";
import { replay, scoreBlendedLists } from "./replay.ts";

const MOST_REPLAYED = 25_000;

export interface BlendEvaluation extends Omit<BlendRequest, "fitted" | "reports"> {
  /** The events to train on, and `taste` if it was fitted on them already. */
  past: Activity;
  taste?: ItemFactors;
  includeSeen: boolean;
  /** Asks for `ranking`: one list for each user, against all their test rows. It is left out if the blend falls back. */
  rows?: Split;
  /** Asks for `replay`. */
  future?: TimeSplit;
}

/** The last tenth of the time or, with only an order, each user's last visit. Gives nothing where there is no order. */
export async function replayLatest(
  engine: SignalEngine,
  activity: Activity,
  request: Omit<BlendEvaluation, "past" | "future" | "by">,
): Promise<Scores["replay"]> {
  if (!activity.clock) return undefined;
  const holdout =
    activity.clock === "order" ? ({ by: "last" } as const) : ({ by: "time", share: LATEST_SHARE } as const);
  const future = splitInTime(activity, holdout);
  if (visitsAfter(future).visits.length === 0) return undefined;
  return (await evaluateBlend(engine, { ...request, by: holdout.by, past: future.past, future })).replay;
}

export async function evaluateBlend(
  engine: SignalEngine,
  request: BlendEvaluation,
): Promise<Pick<Scores, "ranking" | "replay"> & Pick<Evaluated, "blend">> {
  const { past, taste, items, k, includeSeen, rows, future } = request;
  const { blend, isDefault } = await learnBlend(engine, past, request);
  if (!isDefault && !future) return {};
  return withMemoryModel(engine, past, items, taste, async (model) => {
    const replayer = { model, blend, k, includeSeen, reporter: engine.reporter };
    const users = rows && isDefault ? visitsOfRows(past, rows.test, rows.heldOut) : undefined;
    const ranking = users?.visits.length ? await scoreBlendedLists(replayer, users) : undefined;
    const later = future && visitsAfter(future);
    const sample = later && { ...later, visits: sampleVisits(later.visits, MOST_REPLAYED) };
    const [replayed] = sample ? await replay(replayer, sample, isDefault ? "blend" : "taste") : [];
    return { ...(ranking && { ranking, blend }), ...(replayed && { replay: replayed }) };
  });
}

/** What a trial of `tune --metric replay` scores. */
export async function scoreByReplay(
  engine: SignalEngine,
  future: TimeSplit,
  request: Omit<BlendEvaluation, "past" | "future" | "rows">,
): Promise<number> {
  const { replay: found } = await evaluateBlend(engine, { ...request, past: future.past, future });
  if (!found) throw new Error("No held-out visit is of someone with an earlier event. Hold out more with --split.");
  return found.ndcg;
}
