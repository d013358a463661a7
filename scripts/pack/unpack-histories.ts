import { bucketOfKey, placeOfKey } from "../../src/model/buckets.ts";
import { decodeHistory, type History, type Rejection } from "../../src/model/histories.ts";
import type { Manifest } from "../../src/model/manifest.ts";
import type { Timelines } from "../data/events/timelines.ts";
import type { EventOutcomes, Histories } from "../data/tables.ts";
import { pickWords } from "../shared/ordering.ts";
import { forEachRecord } from "./stored-entries.ts";

/** Users are stored by hash. This gives them in the order of their indices, each with their items best first. */
export async function readHistories(
  folder: string,
  manifest: Manifest,
  userIds: string[],
  indexOfKey: (key: number) => number,
  withTimelines: boolean,
): Promise<{ histories?: Histories; timelines?: Timelines } & Pick<EventOutcomes, "rejected">> {
  const buckets = manifest.layout.histories;
  if (!buckets) return {};
  const users = new Map(userIds.map((id, user) => [id, user]));
  const userOfKey: number[][] = Array.from({ length: buckets.count }, () => []);
  const rejected = new Map<string, Rejection[]>();
  const forEachHistory = (visit: (user: number, history: History) => void): Promise<void> =>
    forEachRecord(folder, manifest, buckets, (record, key) => {
      const known = userOfKey[bucketOfKey(key)];
      const [history, idOf] = [decodeHistory(record), (): string => record.json<{ id: string }>(0).id];
      if (history.rejected) rejected.set(idOf(), history.rejected);
      known[placeOfKey(key)] ??= users.get(idOf()) ?? -1;
      if (known[placeOfKey(key)] >= 0) visit(known[placeOfKey(key)], history);
    });

  const [offsets, starts] = [new Uint32Array(userIds.length + 1), new Uint32Array(userIds.length + 1)];
  let [hasWeights, hasBrowsing] = [false, false];
  await forEachHistory((user, { keys, timeline }) => {
    offsets[user + 1] = keys.length;
    starts[user + 1] = withTimelines ? (timeline?.rows.length ?? 0) : 0;
    hasWeights ||= timeline?.weights !== undefined;
    hasBrowsing ||= timeline?.browsed !== undefined;
  });
  for (const ends of [offsets, starts]) for (let user = 0; user < userIds.length; user++) ends[user + 1] += ends[user];
  const [items, values] = [new Uint32Array(offsets[userIds.length]), new Float32Array(offsets[userIds.length])];
  const events = starts[userIds.length];
  const timelines: Timelines = {
    offsets: starts,
    items: new Uint32Array(events),
    times: events > 0 ? new Float64Array(events) : undefined,
    weights: hasWeights ? new Float32Array(events) : undefined,
    browsed: hasBrowsing ? new Uint8Array(events) : undefined,
  };
  await forEachHistory((user, history) => {
    const own = history.keys.map(indexOfKey);
    items.set(own, offsets[user]);
    values.set(history.values, offsets[user]);
    if (!history.timeline || !timelines.times) return;
    timelines.items.set(pickWords(own, history.timeline.rows), starts[user]);
    timelines.times.set(history.timeline.times, starts[user]);
    timelines.weights?.set(history.timeline.weights ?? [], starts[user]);
    timelines.browsed?.set(history.timeline.browsed ?? [], starts[user]);
  });
  return { histories: { offsets, items, values }, timelines, ...(rejected.size > 0 && { rejected }) };
}
