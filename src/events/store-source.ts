// Reads the event store for one request.
import { canonicalId } from "../model/aliases.ts";
import type { Model } from "../model/model.ts";
import { type LiveSource, trendRulesOf } from "./live.ts";
import { callStore, WAIT_MS } from "./store/calls.ts";
import type { EventNamespace, StoreBindings } from "./store/location.ts";
import { markOf } from "./store/marks.ts";
import { EVERY_SHARD, type LiveUser, shardOf } from "./store/protocol.ts";
import type { LiveTrends } from "./store/trend-counts.ts";

/** `stale` trends are served, and refreshed in the background. Once they are `tooOld`, a request waits for new ones. */
const TRENDS_AGE_MS = { stale: 2000, tooOld: 15_000 };

interface KnownTrends {
  version: string;
  trends?: LiveTrends;
  askedAt: number;
  /** Whether the store failed when it was last asked. */
  hasFailed: boolean;
}

// Finished values only: a pending promise would never settle if the request that started it were cancelled.
const knownTrends = new WeakMap<EventNamespace, KnownTrends>();

/** A degraded answer is a 200, so only the log can tell the owner why. */
function logFailure(error: unknown): undefined {
  console.warn(`The event store failed: ${(error as Error).cause ?? error}`);
}

export class StoreSource implements LiveSource {
  isDegraded = false;
  readonly #env: StoreBindings;
  readonly #model: Model;
  readonly #waitUntil?: (work: Promise<unknown>) => void;
  #trends?: Promise<LiveTrends | undefined>;

  constructor(env: StoreBindings, model: Model, waitUntil?: (work: Promise<unknown>) => void) {
    this.#env = env;
    this.#model = model;
    this.#waitUntil = waitUntil;
  }

  user(id: string): Promise<LiveUser> {
    const user = canonicalId("users", id);
    const shard = shardOf(user);
    return this.#degradingOnFailure(
      callStore(this.#env, shard, "user", { user, after: this.#after(shard) }, WAIT_MS.list),
    );
  }

  async hidden(users?: string[]): Promise<string[]> {
    const ids = users && [...new Set(users.map((id) => canonicalId("users", id)))];
    const lists = EVERY_SHARD.map(async (shard) => {
      const among = ids && (await Promise.all(ids.filter((id) => shardOf(id) === shard).map(markOf)));
      if (among?.length === 0) return [];
      return callStore(this.#env, shard, "hidden", { after: this.#after(shard), among }, WAIT_MS.list);
    });
    return (await this.#degradingOnFailure(Promise.all(lists))).flat();
  }

  trends(): Promise<LiveTrends | undefined> {
    this.#trends ??= this.#readTrends();
    return this.#trends;
  }

  #after(shard: number): number {
    return this.#model.layout.retrained?.places[shard] ?? 0;
  }

  async #degradingOnFailure<Answer>(call: Promise<Answer>): Promise<Answer> {
    try {
      return await call;
    } catch (error) {
      this.isDegraded = true;
      logFailure(error);
      throw error;
    }
  }

  async #readTrends(): Promise<LiveTrends | undefined> {
    const { version } = this.#model.card;
    let known = knownTrends.get(this.#env.EVENTS);
    if (known?.version !== version) known = { version, askedAt: 0, hasFailed: false };
    const age = Date.now() - known.askedAt;
    if (age >= TRENDS_AGE_MS.tooOld || (age >= TRENDS_AGE_MS.stale && !this.#waitUntil)) known = await this.#ask(known);
    else if (age >= TRENDS_AGE_MS.stale) {
      known.askedAt = Date.now();
      this.#waitUntil?.(this.#ask(known));
    }
    this.isDegraded ||= known.hasFailed;
    return known.trends;
  }

  async #ask({ version, trends }: KnownTrends): Promise<KnownTrends> {
    const request = { rules: trendRulesOf(this.#model), known: trends?.stamp };
    const answer = await callStore(this.#env, "trends", "trends", request, WAIT_MS.list).catch(logFailure);
    const known = { version, trends: answer ?? trends, askedAt: Date.now(), hasFailed: answer === undefined };
    knownTrends.set(this.#env.EVENTS, known);
    return known;
  }
}
