// An object has one alarm. A shard uses it both to notify the trend merger of new events, and to delete what has expired.
import { callStore } from "./calls.ts";
import type { ObjectStorage, StoreDatabase } from "./database.ts";
import { DAY_MS, retentionMs } from "./limits.ts";
import type { StoreBindings } from "./location.ts";
import { expireClaims } from "./network-claims.ts";
import { placeAt } from "./protocol.ts";
import type { Shard } from "./shard.ts";

/** One notification covers a batch of events: it waits for more, unless there are `many` already. */
const NOTIFY = { afterMs: 10_000, soonMs: 500, many: 20 };
/** Expired events are deleted in batches, up to this late. */
const EXPIRY_SLACK = { share: 0.1, mostMs: 3_600_000 };
const NEVER = Number.POSITIVE_INFINITY;

export class ShardAlarm {
  readonly #storage: ObjectStorage;
  readonly #database: StoreDatabase;
  readonly #env: StoreBindings;
  /** How many events the merger has yet to hear of, and when it will. A restart loses this, but not the alarm. */
  #pending = { count: 0, at: NEVER };

  constructor(storage: ObjectStorage, database: StoreDatabase, env: StoreBindings) {
    this.#database = database;
    this.#storage = storage;
    this.#env = env;
  }

  /** Schedules a notification of so many new events. */
  async schedule(count: number): Promise<void> {
    const pending = this.#pending;
    pending.count += count;
    const at = Date.now() + (pending.count >= NOTIFY.many ? NOTIFY.soonMs : NOTIFY.afterMs);
    if (count === 0 || at >= pending.at) return;
    pending.at = at;
    await this.#storage.setAlarm(at);
  }

  /** Has the alarm ring soon, since each ring sets the next for when the networks' claims are due. */
  expireClaims(): Promise<void> {
    return this.schedule(1);
  }

  /** The runtime retries an alarm that throws only six times, so both jobs catch their errors and set their own. */
  async run(shard: Shard, number: number): Promise<void> {
    this.#pending = { count: 0, at: NEVER };
    const retryAt = await this.#notify(shard, number);
    const claimsDue = expireClaims(this.#database, Date.now()) ?? NEVER;
    const next = Math.min(this.#pending.at, retryAt, claimsDue, this.#expire(shard));
    if (next !== NEVER) await this.#storage.setAlarm(next);
  }

  /** Returns when to try again. It waits as long as the newest entry is old: a backoff that survives hibernation. */
  async #notify({ last }: Shard, shard: number): Promise<number> {
    try {
      await callStore(this.#env, "trends", "advance", { shard, last });
      return NEVER;
    } catch (error) {
      console.error("The trends were not told of new events.", (error as Error).cause ?? error);
      const now = Date.now();
      const age = Math.ceil(now - last / placeAt(1));
      return now + Math.min(Math.max(age, NOTIFY.afterMs), DAY_MS);
    }
  }

  /** Returns when to do it again: within a day while there are events, since the owner may shorten the retention. */
  #expire(shard: Shard): number {
    const now = Date.now();
    try {
      const kept = retentionMs(this.#env.EVENT_RETENTION_DAYS);
      const oldest = shard.expire(now - kept);
      if (oldest === undefined) return NEVER;
      const slack = Math.min(EXPIRY_SLACK.share * kept, EXPIRY_SLACK.mostMs);
      return oldest + kept < now ? now + NOTIFY.soonMs : Math.min(oldest + kept + slack, now + DAY_MS);
    } catch (error) {
      console.error("No old events were deleted.", error);
      return now + DAY_MS;
    }
  }
}
