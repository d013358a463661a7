// Replays the last tenth of a data set through the Worker as live events, as fast as it takes them.
// npm run bench -- live-replay [DATA SET…]
import { join } from "node:path";
import { splitInTime } from "../../scripts/data/events/time-split.ts";
import { eventAt, ndcgOf, servedList } from "../../scripts/evaluate/served-lists.ts";
import { openModel, train } from "../../scripts/index.ts";
import { createScratch } from "../../scripts/shared/scratch.ts";
import { STORE_LIMITS } from "../../src/events/store/limits.ts";
import type { HistoryEvent, ItemResult, List } from "../../src/query/answers.ts";
import { liveWorker } from "../support/live-worker.ts";
import { read, replaySets, SHARE } from "./future.ts";
import { rowsOf } from "./served-replay.ts";

interface LiveVisit {
  user: string;
  time: number;
  events: HistoryEvent[];
  /** The user's earlier events, and how many of them the model was trained on. */
  before(): HistoryEvent[];
  trained: number;
}

async function trainOnPast(file: string, out: string): Promise<LiveVisit[]> {
  const { ids, whole } = await read(file);
  const { past, firstHeldOut } = splitInTime(whole, { by: "time", share: SHARE });
  await train(rowsOf(past, ids), { feedback: past.pairs.feedback, out, quiet: true });
  const { offsets, times = [] } = whole.timelines;
  const between = (start: number, end: number): HistoryEvent[] =>
    Array.from({ length: end - start }, (_, place) => eventAt(whole, ids.itemIds, start + place));
  const visits: LiveVisit[] = [];
  for (const [number, user] of ids.userIds.entries()) {
    const trained = past.timelines.offsets[number + 1] - past.timelines.offsets[number];
    for (let start = firstHeldOut[number], end = start; start < offsets[number + 1]; start = end) {
      while (end < offsets[number + 1] && times[end] === times[start]) end++;
      visits.push({
        user,
        time: times[start],
        events: between(start, end),
        before: () => between(offsets[number], start),
        trained,
      });
    }
  }
  return visits.sort((a, b) => a.time - b.time);
}

async function replay(file: string, includeSeen: boolean, folder: string): Promise<object> {
  const visits = await trainOnPast(file, folder);
  const [worker, model] = [await liveWorker(folder, {}), await openModel(folder)];
  const sums = { live: 0, "live trending": 0, "posted history": 0, "trained trending": 0 };
  let scored = 0;
  const started = performance.now();
  try {
    for (const { user, events, before, trained } of visits) {
      const earlier = before();
      const wanted = new Set(events.map(({ item }) => item));
      for (const { item } of includeSeen ? [] : earlier) wanted.delete(item);
      if (earlier.length > 0 && wanted.size > 0) {
        const live = (query: string): Promise<List<ItemResult>> =>
          worker.call(`/v1/users/${encodeURIComponent(user)}/recommendations?includeSeen=${includeSeen}${query}`);
        const posted = { user, history: earlier.slice(trained) };
        sums.live += ndcgOf(await live(""), wanted);
        sums["live trending"] += ndcgOf(await live("&by=trending"), wanted);
        sums["posted history"] += ndcgOf(await servedList(model, posted, { includeSeen }), wanted);
        sums["trained trending"] += ndcgOf(await servedList(model, posted, { includeSeen, by: "trending" }), wanted);
        scored++;
      }
      const own = events.slice(0, STORE_LIMITS.batch).map((event) => ({ user, ...event }));
      await worker.call("/v1/events", { events: own });
    }
  } finally {
    await worker.stop();
  }
  const scores = Object.entries(sums).map(([list, sum]) => [list, Number((sum / scored).toFixed(4))]);
  return { visits: scored, ...Object.fromEntries(scores), seconds: Math.round((performance.now() - started) / 1000) };
}

const [scratch, names] = [createScratch(), process.argv.slice(2)];
const results: Record<string, object> = {};
for (const [name, file, includeSeen] of replaySets(scratch.path)) {
  if (names.length === 0 || names.includes(name))
    results[name] = await replay(file, includeSeen, join(scratch.path, name));
}
scratch.remove();
console.log("NDCG@10 of a list before each visit of someone who has an earlier event");
console.table(results);
