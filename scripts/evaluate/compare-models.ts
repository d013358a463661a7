// Replays the latest visits through two packed models, neither of which was trained on them.
import { type LiveSource, trendRulesOf } from "../../src/events/live.ts";
import { type Gain, noCounts, trendsOf, withGains } from "../../src/events/store/trend-counts.ts";
import type { Model } from "../../src/model/model.ts";
import { Recommender } from "../../src/query/recommender.ts";
import type { Activity } from "../data/events/timelines.ts";
import type { Ratings } from "../data/tables.ts";
import { modelIn } from "../pack/open.ts";
import type { Reporter } from "../shared/progress.ts";
import { sampleVisits, type Visit, visitsAfter } from "./blend/visits.ts";
import { eventAt, ndcgOf, servedList } from "./served-lists.ts";

const MOST_EVENTS = 10_000;
const MOST_VISITS = 2000;
/** With fewer users in the later half of the new events, all are held out. With too few even then, there is no trial. */
const USERS = { enough: 50, least: 10 };
/** In standard errors. One run in forty is refused by chance, and the next run has new events. */
const NOISE = 2;

export interface RecentTrial {
  /** The events from this time on are held out. */
  start: number;
  /** Those that have an item that the user had not had. */
  visits: Visit[];
}

interface TrialData extends RecentTrial {
  activity: Activity;
  ids: Pick<Ratings, "userIds" | "itemIds">;
}

export interface ModelComparison {
  visits: number;
  users: number;
  /** NDCG@10, as a mean over the users. */
  live: number;
  next: number;
  /** How far apart the two may be by chance. */
  noise: number;
  isWorse: boolean;
}

/** Holds out some of the events after `liveEnd`, if there are enough. */
export function trialAfter(activity: Activity, liveEnd: number): RecentTrial | undefined {
  const { offsets, items, times = new Float64Array(0) } = activity.timelines;
  const recent = times.filter((time) => time > liveEnd).sort();
  const usersOf = ({ visits }: RecentTrial): number => new Set(visits.map(({ user }) => user)).size;
  function trialOf(count: number): RecentTrial {
    const start = recent[recent.length - Math.ceil(Math.min(count, MOST_EVENTS))];
    const firstHeldOut = offsets.slice(1).map((end, user) => firstWhere(activity, user, end, (time) => time >= start));
    const visits = visitsAfter({ whole: activity, firstHeldOut, heldOut: "" }).visits.flatMap((visit) => {
      const seen = new Set(items.subarray(offsets[visit.user], visit.start));
      const unseen = visit.items.filter((item) => !seen.has(item));
      return unseen.length > 0 ? { user: visit.user, start: visit.start, items: unseen } : [];
    });
    return { start, visits: sampleVisits(visits, MOST_VISITS) };
  }
  if (recent.length === 0) return undefined;
  const half = trialOf(recent.length / 2);
  // A new site has nothing older than its new events to train on.
  const mayTakeAll = times.length >= 2 * recent.length;
  const trial = usersOf(half) < USERS.enough && mayTakeAll ? trialOf(recent.length) : half;
  return usersOf(trial) >= USERS.least && times.some((time) => time < trial.start) ? trial : undefined;
}

/** Where the run of the user's events begins that ends at `end`, and whose times pass the test. */
function firstWhere({ timelines }: Activity, user: number, end: number, passes: (time: number) => boolean): number {
  let first = end;
  while (first > timelines.offsets[user] && passes(timelines.times?.[first - 1] ?? 0)) first--;
  return first;
}

/** `live.end` is the time of that model's latest event. Each model is given the events that it lacks, as at the edge. */
export async function compareModels(
  { live, next }: { live: { folder: string; end: number }; next: string },
  trial: TrialData,
  reporter: Reporter,
): Promise<ModelComparison> {
  const { activity, ids, visits } = trial;
  const task = reporter.task("Comparing the two models", 2 * visits.length);
  let done = 0;
  async function scoresOf(folder: string, isUntrained: (time: number) => boolean): Promise<number[]> {
    const stored = await modelIn(folder);
    const model = new Recommender({ ...stored, live: trendsUpTo(stored, trial) });
    const takesEvents = stored.card.counts.ratings !== undefined;
    const byUser = new Map<number, number[]>();
    for (const { user, start, items } of visits) {
      const first = takesEvents ? firstWhere(activity, user, start, isUntrained) : start;
      const history = Array.from({ length: start - first }, (_, place) =>
        eventAt(activity, ids.itemIds, first + place),
      );
      const list = await servedList(model, { user: ids.userIds[user], history });
      const ndcg = ndcgOf(list, new Set(Array.from(items, (item) => ids.itemIds[item])));
      byUser.set(user, [...(byUser.get(user) ?? []), ndcg]);
      task.update(++done);
    }
    return [...byUser.values()].map(meanOf);
  }
  const before = await scoresOf(live.folder, (time) => time > live.end);
  const after = await scoresOf(next, (time) => time >= trial.start);
  task.finish();
  const gains = after.map((score, user) => score - before[user]);
  const gain = meanOf(gains);
  const noise = NOISE * Math.sqrt(meanOf(gains.map((own) => (own - gain) ** 2)) / (gains.length - 1));
  const scores = { live: meanOf(before), next: meanOf(after) };
  return { visits: visits.length, users: gains.length, ...scores, noise, isWorse: gain < -noise };
}

const meanOf = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;

/** Gives both models trends of the same age, or the newer one would win by that alone. */
function trendsUpTo(model: Model, { activity, ids, start }: TrialData): LiveSource {
  const { offsets, items, times = [] } = activity.timelines;
  const rules = trendRulesOf(model);
  const gains: Gain[] = [];
  for (let user = 0; user < offsets.length - 1; user++) {
    const latest = new Map<number, number>();
    for (let event = offsets[user]; event < offsets[user + 1] && times[event] < start; event++) {
      const time = Math.round(times[event] * 1000);
      if (time <= rules.from) continue;
      gains.push([ids.itemIds[items[event]], time, latest.get(items[event]) ?? 0]);
      latest.set(items[event], time);
    }
  }
  const trends = trendsOf(withGains(noCounts(rules), gains, rules), "");
  return {
    isDegraded: false,
    user: async () => ({ events: [], isHidden: false }),
    hidden: async () => [],
    trends: async () => trends,
  };
}
