// Replays held-out visits as a site would: it trains and packs a model of the past, and posts each person's history.
import { join } from "node:path";
import type { TimeSplit } from "../../scripts/data/events/time-split.ts";
import type { Activity } from "../../scripts/data/events/timelines.ts";
import type { Ratings } from "../../scripts/data/tables.ts";
import { sampleVisits, visitsAfter } from "../../scripts/evaluate/blend/visits.ts";
import { type EventRow, openModel, type TrainOptions, train } from "../../scripts/index.ts";
import { createScratch } from "../../scripts/shared/scratch.ts";
import type { HistoryEvent } from "../../src/query/answers.ts";
import { LIMITS } from "../../src/query/limits.ts";

const K = 10;

export interface ServedReplay {
  ids: Pick<Ratings, "userIds" | "itemIds">;
  /** What the model is trained on. Later events before a visit are posted with the user's id. */
  past: Activity;
  future: TimeSplit;
  options?: TrainOptions;
  includeSeen?: boolean;
  mostVisits?: number;
}

/** The scores are worked out by their definitions, with none of the evaluator's code. */
export async function servedReplay(replay: ServedReplay): Promise<{ ndcg: number; hitRate: number; visits: number }> {
  const { ids, past, future, options, includeSeen = false, mostVisits = Number.POSITIVE_INFINITY } = replay;
  const scratch = createScratch();
  try {
    const out = join(scratch.path, "model");
    await train(rowsOf(past, ids), { ...options, feedback: past.pairs.feedback, out, quiet: true });
    const model = await openModel(out);
    const { offsets, items } = future.whole.timelines;
    const gain = (hits: boolean[]): number =>
      hits.reduce((sum, hit, place) => sum + Number(hit) / Math.log2(place + 2), 0);
    const sums = { ndcg: 0, hitRate: 0, visits: 0 };
    for (const visit of sampleVisits(visitsAfter(future).visits, mostVisits)) {
      const { user, start } = visit;
      const seen = new Set(includeSeen ? [] : items.subarray(offsets[user], start));
      const wanted = new Set([...visit.items].filter((item) => !seen.has(item)).map((item) => ids.itemIds[item]));
      if (wanted.size === 0) continue;
      const firstNew = offsets[user] + past.timelines.offsets[user + 1] - past.timelines.offsets[user];
      const history = Array.from({ length: start - firstNew }, (_, place) =>
        eventAt(future.whole, ids, firstNew + place),
      );
      const { results } = await (history.length > 0
        ? model.recommendFrom(history.slice(-LIMITS.history), { user: ids.userIds[user], includeSeen })
        : model.recommend(ids.userIds[user], { includeSeen }));
      const hits = results.map(({ id }) => wanted.has(id));
      sums.ndcg += gain(hits) / gain([...wanted].slice(0, K).map(() => true));
      sums.hitRate += Number(hits.includes(true));
      sums.visits++;
    }
    return { ndcg: sums.ndcg / sums.visits, hitRate: sums.hitRate / sums.visits, visits: sums.visits };
  } finally {
    scratch.remove();
  }
}

function eventAt({ timelines, pairs, clock }: Activity, { itemIds }: ServedReplay["ids"], event: number): HistoryEvent {
  const { items, values, times, orders } = timelines;
  const value = Number.isNaN(values?.[event]) ? undefined : values?.[event];
  return {
    item: itemIds[items[event]],
    [pairs.feedback === "counts" ? "quantity" : "rating"]: value,
    time: times && clock !== "order" ? new Date(times[event] * 1000).toISOString() : undefined,
    order: orders?.[event] ? String(orders[event]) : undefined,
  };
}

function* rowsOf(activity: Activity, ids: ServedReplay["ids"]): Generator<EventRow> {
  const { offsets } = activity.timelines;
  for (const [number, user] of ids.userIds.entries()) {
    for (let event = offsets[number]; event < offsets[number + 1]; event++)
      yield { user, ...eventAt(activity, ids, event) };
  }
}
