import { decodeHistory, type History } from "../../src/model/histories.ts";
import type { Manifest } from "../../src/model/manifest.ts";
import type { Histories } from "../data/tables.ts";
import { descendingOrder, pickFloats, pickWords } from "../shared/ordering.ts";
import { forEachRecord } from "./stored-entries.ts";

/** Users are stored by hash and their items best first. This gives both in the order of their indices. */
export async function readHistories(
  folder: string,
  manifest: Manifest,
  userIds: string[],
  indexOfKey: (key: number) => number,
): Promise<Histories | undefined> {
  const buckets = manifest.layout.histories;
  if (!buckets) return undefined;
  const users = new Map(userIds.map((id, user) => [id, user]));
  const forEachHistory = (visit: (user: number, history: History) => void): Promise<void> =>
    forEachRecord(folder, manifest, buckets, (record) =>
      visit(users.get(record.json<{ id: string }>(0).id) as number, decodeHistory(record)),
    );

  const offsets = new Uint32Array(userIds.length + 1);
  await forEachHistory((user, { keys }) => {
    offsets[user + 1] = keys.length;
  });
  for (let user = 0; user < userIds.length; user++) offsets[user + 1] += offsets[user];
  const [items, values] = [new Uint32Array(offsets[userIds.length]), new Float32Array(offsets[userIds.length])];
  await forEachHistory((user, history) => {
    const own = history.keys.map(indexOfKey);
    const order = descendingOrder(Float32Array.from(own)).reverse();
    items.set(pickWords(own, order), offsets[user]);
    values.set(pickFloats(history.values, order), offsets[user]);
  });
  return { offsets, items, values };
}
