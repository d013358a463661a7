// What changes the store, across its shards.
import { canonicalId } from "../../model/aliases.ts";
import { callStore, type EventNamespace } from "./calls.ts";
import { type Added, EVERY_SHARD, shardOf, type UserEvent } from "./protocol.ts";

const canonical = (user: string): string => canonicalId("users", user);

/**
 * Resolves once every event is on the disk. With `isLimited`, the events must be one user's, and it gives null if that
 * user has posted too much.
 */
export async function addEvents(
  namespace: EventNamespace,
  given: UserEvent[],
  { isLimited }: { isLimited: boolean },
): Promise<Added | null> {
  const byShard = EVERY_SHARD.map((): UserEvent[] => []);
  for (const event of given) {
    const user = canonical(event.user);
    byShard[shardOf(user)].push({ ...event, user });
  }
  const calls = byShard.flatMap((events, shard) =>
    events.length > 0
      ? callStore(namespace, shard, "add", { events, limited: isLimited ? events[0].user : undefined })
      : [],
  );
  const answers = await Promise.all(calls);
  const total = (name: keyof Added): number => answers.reduce((sum, added) => sum + (added?.[name] ?? 0), 0);
  if (answers.includes(null)) return null;
  return { accepted: total("accepted"), duplicates: total("duplicates"), dropped: total("dropped") };
}

export function eraseUser(namespace: EventNamespace, id: string): Promise<{ erased: number }> {
  const user = canonical(id);
  return callStore(namespace, shardOf(user), "erase", { user });
}

/** Copies first and removes last. The copies have times, so a join that was cut short can be made again. */
export async function joinVisitor(namespace: EventNamespace, id: string, visitor: string): Promise<{ joined: number }> {
  const [user, from] = [canonical(id), canonical(visitor)];
  for (let after = 0, joined = 0; user !== from; ) {
    const page = await callStore(namespace, shardOf(from), "handOver", { user: from, after });
    if (page.events.length === 0) return { joined };
    const events = page.events.map((event) => ({ ...event, user }));
    joined += (await callStore(namespace, shardOf(user), "add", { events, areMoved: true }))?.accepted ?? 0;
    after = page.last;
  }
  return { joined: 0 };
}
