// Asks a packed model for a list as a site would, and scores it by the definition.
import type { HistoryEvent, ItemResult, List, RecommendOptions } from "../../src/query/answers.ts";
import { LIMITS } from "../../src/query/limits.ts";
import type { Recommender } from "../../src/query/recommender.ts";
import type { Activity } from "../data/events/timelines.ts";

const K = 10;

/** `history` has the user's events that the model was not trained on. */
export function servedList(
  model: Recommender,
  { user, history }: { user: string; history: HistoryEvent[] },
  options: RecommendOptions = {},
): Promise<List<ItemResult>> {
  if (history.length === 0) return model.recommend(user, options);
  return model.recommendFrom(history.slice(-LIMITS.history), { ...options, user });
}

export function ndcgOf({ results }: Pick<List<ItemResult>, "results">, wanted: Set<string>): number {
  const gain = (hits: boolean[]): number =>
    hits.reduce((sum, hit, place) => sum + Number(hit) / Math.log2(place + 2), 0);
  return gain(results.map(({ id }) => wanted.has(id))) / gain([...wanted].slice(0, K).map(() => true));
}

export function eventAt({ timelines, pairs, clock }: Activity, itemIds: string[], event: number): HistoryEvent {
  const { items, values, times, orders } = timelines;
  const value = Number.isNaN(values?.[event]) ? undefined : values?.[event];
  return {
    item: itemIds[items[event]],
    [pairs.feedback === "counts" ? "quantity" : "rating"]: value,
    time: times && clock !== "order" ? new Date(times[event] * 1000).toISOString() : undefined,
    order: orders?.[event] ? String(orders[event]) : undefined,
  };
}
