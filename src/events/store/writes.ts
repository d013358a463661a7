// Adds, erases and moves users' events, across the shards.
import { canonicalId } from "../../model/aliases.ts";
import { callStore } from "./calls.ts";
import type { StoreBindings } from "./location.ts";
import { type Added, EVERY_SHARD, type Refusal, shardOf, type UserEvent } from "./protocol.ts";

const canonical = (user: string): string => canonicalId("users", user);

/** Resolves once every event is on the disk. With `isLimited`, the events must be one user's, and may be refused. */
export async function addEvents(
  env: StoreBindings,
  given: UserEvent[],
  { isLimited }: { isLimited: boolean },
): Promise<Added | Refusal> {
  const byShard = EVERY_SHARD.map((): UserEvent[] => []);
  for (const event of given) {
    const user = canonical(event.user);
    byShard[shardOf(user)].push({ ...event, user });
  }
  const calls = byShard.flatMap((events, shard) =>
    events.length > 0 ? callStore(env, shard, "add", { events, limited: isLimited ? events[0].user : undefined }) : [],
  );
  const answers = await Promise.all(calls);
  if (answers.includes(null)) return "too-many";
  if (answers.includes("erased")) return "erased";
  const total = (name: keyof Added): number => (answers as Added[]).reduce((sum, added) => sum + added[name], 0);
  return { accepted: total("accepted"), duplicates: total("duplicates"), dropped: total("dropped") };
}

export function eraseUser(env: StoreBindings, id: string): Promise<{ erased: number }> {
  const user = canonical(id);
  return callStore(env, shardOf(user), "erase", { user });
}

export function erasureOfUser(env: StoreBindings, id: string, wait?: number): Promise<{ erasedAt?: string }> {
  const user = canonical(id);
  return callStore(env, shardOf(user), "erasure", { user }, wait);
}

/** Copies first and removes last. The copies have times, so a join that was cut short can be made again. */
export async function joinVisitor(env: StoreBindings, id: string, visitor: string): Promise<{ joined: number }> {
  const [user, from] = [canonical(id), canonical(visitor)];
  for (let after = 0, joined = 0; user !== from; ) {
    const page = await callStore(env, shardOf(from), "handOver", { user: from, after });
    if (page.events.length === 0) return { joined };
    const events = page.events.map((event) => ({ ...event, user }));
    joined += ((await callStore(env, shardOf(user), "add", { events, areMoved: true })) as Added).accepted;
    after = page.last;
  }
  return { joined: 0 };
}
