// Learns the blend's weights on some users' held-out visits, and checks them against `taste` alone on the others'.
import type { RankingScores, ReplayScores } from "../../../src/model/scores.ts";
import { splitInTime, type TimeHoldout } from "../../data/events/time-split.ts";
import { type Activity, withinPairs } from "../../data/events/timelines.ts";
import { type RatingMatrix, userCount } from "../../data/rating-matrix.ts";
import { type Split, splitRows } from "../../data/split.ts";
import { counted } from "../../data/wording.ts";
import type { Pool } from "../../fit/als/pool.ts";
import { type Counter, fitCountedSignals } from "../../fit/counted-signals.ts";
import type { DescribedItems } from "../../fit/fitter.ts";
import type { ItemFactors } from "../../fit/parts.ts";
import type { FittedSignals } from "../../pack/contents.ts";
import type { Reporter } from "../../shared/progress.ts";
import { blendedRanking, type Replayer, type Round, replay, scoreVisits } from "../replay.ts";
import { examplesOf } from "./examples.ts";
import { fitWeights } from "./fit-weights.ts";
import { blendKindOf, fixedBlend } from "./fixed-blend.ts";
import { learnNewItems } from "./learn-new-items.ts";
import { MemoryModel } from "./memory-model.ts";
import { type HeldOutVisits, partUsers, sampleVisits, type Visit, visitsAfter, visitsOfRows } from "./visits.ts";

export const LATEST_SHARE = 0.1;
const RANDOM_HOLDOUT = { by: "random", share: 0.15 } as const;
const RANDOM_STREAM = 4;
/** The share of the users whose visits check the weights. */
const CHECKING_SHARE = 0.2;
const MOST_VISITS = { learning: 8000, checking: 2000 };
/** A visit of many items teaches more, so fewer visits will do, down to a limit. */
const LARGE_VISITS = { items: 16_000, least: 600 };
/** With fewer held-out visits than this, another way of holding out is tried. */
const ENOUGH_VISITS = 300;
/** With fewer visits that found an item among their candidates, or fewer to check on, nothing is learned. */
const LEAST_VISITS = { learning: 50, checking: 20 };

/** What either engine lends to fit the signals with. */
export interface SignalEngine {
  pool: Pool;
  reporter: Reporter;
  counter: Counter;
  /** With the settings of the model's own `taste`. */
  fitTaste(rows: RatingMatrix): Promise<ItemFactors>;
}

export interface BlendRequest {
  items: DescribedItems;
  seed: number;
  k: number;
  /** The way to hold out that is tried first, where the events have an order. */
  by?: TimeHoldout["by"];
  /** A random split that `taste` was already fitted on, which spares a fit where there is no order to go by. */
  fitted?: { split: Split; past(): Activity; taste: ItemFactors };
  /** Whether to score the checking users' visits in full. */
  reports?: boolean;
}

export interface LearnedBlend extends Omit<FittedSignals, "counted"> {
  scores: { ranking?: RankingScores; replay?: ReplayScores; replayWithRepeats?: ReplayScores };
}

interface BlendHoldout extends HeldOutVisits {
  past: Activity;
  taste?: ItemFactors;
}

export async function learnBlend(
  engine: SignalEngine,
  activity: Activity,
  request: BlendRequest,
): Promise<LearnedBlend> {
  const { pool, reporter } = engine;
  const { past, taste, ...heldOut } = holdOut(activity, request);
  const [learning, checking] = partUsers(heldOut.visits, CHECKING_SHARE, request.seed);
  if (learning.length < LEAST_VISITS.learning || checking.length < LEAST_VISITS.checking)
    return tooLittleData(activity, reporter);

  return withMemoryModel(engine, past, request.items, taste, async (model) => {
    const kind = blendKindOf(heldOut.activity);
    const visits = sampleVisits(learning, visitsToLearnFrom(learning));
    const task = reporter.task("Learning the blend", visits.length);
    const examples = await examplesOf(model, { ...heldOut, visits }, kind, task);
    const weighted = examples.length >= LEAST_VISITS.learning && {
      ...kind,
      weights: fitWeights(pool, examples, request.seed),
    };
    const usual = weighted && { model, blend: weighted, k: request.k, includeSeen: false, reporter };
    const newItems = usual && (await learnNewItems(usual, { ...heldOut, visits }));
    task.finish();
    if (!usual) return tooLittleData(activity, reporter);
    const blend = newItems ? { ...usual.blend, newItems } : usual.blend;
    const others = {
      ...heldOut,
      visits: sampleVisits(checking, MOST_VISITS.checking),
      heldOut: `${heldOut.heldOut}, of users whom the blend did not learn from`,
    };
    return checkBlend({ ...usual, blend }, others, request.reports ?? false);
  });
}

function visitsToLearnFrom(visits: Visit[]): number {
  const meanSize = visits.reduce((sum, { items }) => sum + items.length, 0) / visits.length;
  return Math.min(Math.max(Math.ceil(LARGE_VISITS.items / meanSize), LARGE_VISITS.least), MOST_VISITS.learning);
}

/** Lends `use` the signals of these events. `taste` must have been fitted on the same ones. */
export async function withMemoryModel<Result>(
  engine: SignalEngine,
  activity: Activity,
  items: DescribedItems,
  taste: ItemFactors | undefined,
  use: (model: MemoryModel) => Promise<Result>,
): Promise<Result> {
  const factors = taste ?? (await engine.fitTaste(activity.pairs));
  const task = engine.reporter.task("Counting signals without the held-out events");
  const model = new MemoryModel(engine.pool, await fitCountedSignals(engine, activity, items), factors, items);
  task.finish();
  try {
    return await use(model);
  } finally {
    model.release();
  }
}

/** The last tenth of the time, else each user's last visits, else a random share. */
function holdOut(activity: Activity, { by, seed, fitted }: BlendRequest): BlendHoldout {
  const { timelines, clock, pairs } = activity;
  const ways: TimeHoldout[] = [{ by: "last", visits: Math.ceil(MOST_VISITS.learning / 2 / userCount(pairs)) }];
  if (clock !== "order" && by !== "last") ways.unshift({ by: "time", share: LATEST_SHARE });
  const tried: BlendHoldout[] = [];
  for (const way of timelines.times ? ways : []) {
    const split = splitInTime(activity, way);
    const found = { ...visitsAfter(split), past: split.past };
    if (found.visits.length >= ENOUGH_VISITS) return found;
    tried.push(found);
  }
  const [most] = tried.sort((a, b) => b.visits.length - a.visits.length);
  if (most?.visits.length >= ENOUGH_VISITS / 2) return most;

  const split = fitted?.split ?? splitRows(pairs, RANDOM_HOLDOUT, seed, 0, RANDOM_STREAM);
  const past = fitted?.past() ?? withinPairs(activity, split.train);
  const { visits, ...rest } = visitsOfRows(past, split.test, split.heldOut);
  const hasHistory = visits.filter(({ user, start }) => start > past.timelines.offsets[user]);
  return { ...rest, visits: hasHistory, past, taste: fitted?.taste };
}

function tooLittleData(activity: Activity, reporter: Reporter): LearnedBlend {
  const note = "There is too little data to learn a blend from, so recommendations go by taste alone.";
  reporter.notice(note);
  return { blend: fixedBlend(activity), card: { weights: "fixed", note }, isDefault: false, scores: {} };
}

interface Comparison {
  visits: number;
  /** NDCG. */
  blend: number;
  taste: number;
  replay?: ReplayScores;
  ranking?: RankingScores;
}

/** Without repeats, and then with them where the blend knows them. */
async function compareWithTaste(replayer: Replayer, heldOut: HeldOutVisits, reports: boolean): Promise<Comparison[]> {
  const { ordered, repeats } = replayer.blend;
  const modes = repeats ? [false, true] : [false];
  if (reports && ordered) {
    return (await replay(replayer, heldOut, "blend", modes)).map((found) => ({
      visits: found?.visits ?? 0,
      blend: found?.ndcg ?? 0,
      taste: found?.signals.taste.ndcg ?? 0,
      replay: found,
    }));
  }
  const rounds = modes.map((includeSeen): Round => ({ includeSeen, names: ["blend", "taste", "popular"] }));
  return (await scoreVisits(replayer, heldOut, rounds, "Checking the blend")).map((metrics) => ({
    visits: metrics.blend.lists,
    blend: metrics.blend.replayed().ndcg,
    taste: metrics.taste.replayed().ndcg,
    ranking: reports ? blendedRanking(replayer, metrics) : undefined,
  }));
}

/** The default list is the one that is checked: it has no repeats, unless people choose next to nothing else. */
async function checkBlend(usual: Replayer, heldOut: HeldOutVisits, reports: boolean): Promise<LearnedBlend> {
  const { blend, k, reporter } = usual;
  const [unseen, withRepeats] = await compareWithTaste(usual, heldOut, reports);
  const hasUnseen = unseen.visits >= LEAST_VISITS.checking || !blend.repeats;
  const judged = hasUnseen || !withRepeats ? unseen : withRepeats;
  const isDefault = judged.blend > judged.taste;
  const asServed = (found?: ReplayScores): ReplayScores | undefined =>
    found && !isDefault ? { ...found, ...found.signals.taste, by: "taste" } : found;
  const scores = {
    ranking: isDefault ? unseen.ranking : undefined,
    replay: asServed(judged.replay),
    replayWithRepeats: hasUnseen ? asServed(withRepeats?.replay) : undefined,
  };
  if (isDefault) return { blend, card: { weights: "learned" }, isDefault, scores };
  const note =
    `The blend did not beat taste alone on ${counted(judged.visits, "held-out visit")} ` +
    `(NDCG@${k} ${judged.blend.toFixed(4)} against ${judged.taste.toFixed(4)}), so recommendations go by taste.`;
  reporter.notice(note);
  return { blend, card: { weights: "learned", note }, isDefault, scores };
}
