// Replays held-out visits as a site would: it trains and packs a model of the past, and posts each person's history.
import { join } from "node:path";
import type { TimeSplit } from "../../scripts/data/events/time-split.ts";
import type { Activity } from "../../scripts/data/events/timelines.ts";
import type { Ratings } from "../../scripts/data/tables.ts";
import { sampleVisits, visitsAfter } from "../../scripts/evaluate/blend/visits.ts";
import { eventAt, ndcgOf, servedList } from "../../scripts/evaluate/served-lists.ts";
import { type EventRow, openModel, type TrainOptions, train } from "../../scripts/index.ts";
import { modelIn } from "../../scripts/pack/open.ts";
import { createScratch } from "../../scripts/shared/scratch.ts";
import type { HistoryEvent, ItemResult, List, RecommendOptions } from "../../src/query/answers.ts";
import { Recommender, type ShownRecommender } from "../../src/query/recommender.ts";

export interface ServedReplay {
  ids: Pick<Ratings, "userIds" | "itemIds">;
  /** What the model is trained on. Later events before a visit are posted with the user's id. */
  past: Activity;
  future: TimeSplit;
  options?: TrainOptions;
  includeSeen?: boolean;
  mostVisits?: number;
}

export interface ServedVisit {
  model: Recommender;
  /** The same model, as it answers a caller who is not its owner. */
  forPublic: ShownRecommender;
  user: string;
  /** The user's events that the model was not trained on. */
  history: HistoryEvent[];
  /** All of their events before the visit. */
  earlier(): HistoryEvent[];
  includeSeen: boolean;
  /** What a list leaves out, and what it should hold. */
  seen: string[];
  wanted: Set<string>;
}

export function listFor(visit: ServedVisit, options: RecommendOptions = {}): Promise<List<ItemResult>> {
  return servedList(visit.model, visit, { ...options, includeSeen: visit.includeSeen });
}

export async function servedReplay(replay: ServedReplay): Promise<{ ndcg: number; hitRate: number; visits: number }> {
  const sums = { ndcg: 0, hitRate: 0 };
  const visits = await replayVisits(replay, async (visit) => {
    const ndcg = ndcgOf(await listFor(visit), visit.wanted);
    sums.ndcg += ndcg;
    sums.hitRate += Number(ndcg > 0);
  });
  return { ndcg: sums.ndcg / visits, hitRate: sums.hitRate / visits, visits };
}

/** Returns how many visits there were. */
export async function replayVisits(
  replay: ServedReplay,
  judge: (visit: ServedVisit) => Promise<void>,
): Promise<number> {
  const { ids, past, future, options, includeSeen = false, mostVisits = Number.POSITIVE_INFINITY } = replay;
  const scratch = createScratch();
  try {
    const out = join(scratch.path, "model");
    await train(rowsOf(past, ids), { ...options, feedback: past.pairs.feedback, out, quiet: true });
    const model = await openModel(out);
    const forPublic = new Recommender({ ...(await modelIn(out)), audience: { isOwner: false } });
    const { offsets, items } = future.whole.timelines;
    let visits = 0;
    for (const visit of sampleVisits(visitsAfter(future).visits, mostVisits)) {
      const { user, start } = visit;
      const seen = new Set(includeSeen ? [] : items.subarray(offsets[user], start));
      const wanted = new Set([...visit.items].filter((item) => !seen.has(item)).map((item) => ids.itemIds[item]));
      if (wanted.size === 0) continue;
      const firstNew = offsets[user] + past.timelines.offsets[user + 1] - past.timelines.offsets[user];
      const eventsFrom = (first: number): HistoryEvent[] =>
        Array.from({ length: start - first }, (_, place) => eventAt(future.whole, ids.itemIds, first + place));
      const events = { history: eventsFrom(firstNew), earlier: () => eventsFrom(offsets[user]) };
      const seenIds = [...seen].map((item) => ids.itemIds[item]);
      await judge({ model, forPublic, user: ids.userIds[user], ...events, includeSeen, seen: seenIds, wanted });
      visits++;
    }
    return visits;
  } finally {
    scratch.remove();
  }
}

export function* rowsOf(activity: Activity, ids: ServedReplay["ids"]): Generator<EventRow> {
  const { offsets } = activity.timelines;
  for (const [number, user] of ids.userIds.entries()) {
    for (let event = offsets[number]; event < offsets[number + 1]; event++)
      yield { user, ...eventAt(activity, ids.itemIds, event) };
  }
}
