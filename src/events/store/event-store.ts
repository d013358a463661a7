// The Durable Object class. Eight of its objects are shards, and one more merges their trends.
import { callStore, type EventNamespace, UNREADABLE } from "./calls.ts";
import { type ObjectStorage, StoreDatabase } from "./database.ts";
import { DAY_MS, RateLimit, retentionMs, STORE_LIMITS } from "./limits.ts";
import type { CallAnswer, CallRequest, StoreCalls } from "./protocol.ts";
import { Shard } from "./shard.ts";
import { TrendMerger } from "./trend-merger.ts";

/** A shard tells of new events after a while, or soon where there are many, so that few events pay for each telling. */
const TELLING = { afterMs: 10_000, soonMs: 500, many: 20 };
/** Old events are deleted together, up to this late. */
const EXPIRY_SLACK = { share: 0.1, mostMs: 3_600_000 };

interface StoreBindings {
  EVENTS: EventNamespace;
  EVENT_RETENTION_DAYS?: string | number;
}

type CallHandlers = {
  [Name in keyof StoreCalls]: (request: CallRequest<Name>) => CallAnswer<Name> | Promise<CallAnswer<Name>>;
};

/** Keeps live events. Export it from the Worker's entry, and bind it as `EVENTS`: `edge-als init --events` does both. */
export class EventStore {
  readonly #storage: ObjectStorage;
  readonly #env: StoreBindings;
  readonly #database: StoreDatabase;
  readonly #rates = {
    events: new RateLimit(STORE_LIMITS.eventsAMinute),
    visitors: new RateLimit(STORE_LIMITS.visitorsAMinute),
  };
  #openShard?: Shard;
  #openMerger?: TrendMerger;
  #number?: number;
  /** The events that the merger has not been told of, and when it will be. */
  #untold = { count: 0, at: Number.POSITIVE_INFINITY };

  constructor({ storage }: { storage: ObjectStorage }, env: StoreBindings) {
    this.#storage = storage;
    this.#env = env;
    this.#database = new StoreDatabase(storage);
  }

  /** The runtime holds an answer back until all that was written before it is on the disk. */
  async fetch(request: Request): Promise<Response> {
    const body = await request.json();
    if (this.#database.fault) return new Response(this.#database.fault, { status: UNREADABLE });
    const [, object, name] = new URL(request.url).pathname.split("/");
    if (object !== "trends") this.#learnNumber(Number(object));
    const handle = this.#handlers[name as keyof StoreCalls] as (request: unknown) => unknown;
    return Response.json(await handle(body));
  }

  async alarm(): Promise<void> {
    if (this.#database.fault) return;
    this.#untold = { count: 0, at: Number.POSITIVE_INFINITY };
    const news = { shard: this.#database.note<number>("shard") ?? 0, last: this.#shard.last };
    await callStore(this.#env.EVENTS, "trends", "advance", news).catch(() => this.#tellOf(1));
    const next = Math.min(this.#untold.at, this.#expire());
    if (Number.isFinite(next)) await this.#storage.setAlarm(next);
  }

  readonly #handlers: CallHandlers = {
    add: async (request) => {
      if (request.limited !== undefined && !this.#rates.events.take(request.limited, request.events.length))
        return null;
      const added = await this.#shard.add(request);
      await this.#tellOf(added.accepted - added.duplicates);
      return added;
    },
    user: (request) => this.#shard.user(request),
    hidden: (request) => this.#shard.hidden(request),
    log: (request) => this.#shard.log(request),
    erase: (request) => this.#shard.erase(request),
    handOver: (request) => this.#shard.handOver(request),
    gains: (request) => this.#shard.gains(request),
    admit: ({ address }) => this.#rates.visitors.take(address, 1),
    advance: (request) => this.#merger.advance(request),
    trends: (request) => this.#merger.trends(request),
  };

  get #shard(): Shard {
    this.#openShard ??= new Shard(this.#database);
    return this.#openShard;
  }

  get #merger(): TrendMerger {
    this.#openMerger ??= new TrendMerger(this.#database, this.#env.EVENTS);
    return this.#openMerger;
  }

  /** An alarm comes with no request to say which shard this is. */
  #learnNumber(number: number): void {
    this.#number ??= this.#database.note<number>("shard");
    if (this.#number === undefined) this.#database.setNote("shard", number);
  }

  async #tellOf(count: number): Promise<void> {
    const untold = this.#untold;
    untold.count += count;
    const at = Date.now() + (untold.count >= TELLING.many ? TELLING.soonMs : TELLING.afterMs);
    if (count === 0 || at >= untold.at) return;
    untold.at = at;
    await this.#storage.setAlarm(at);
  }

  /** Returns when to do it again: within a day while there are events, since the owner may shorten their time. */
  #expire(): number {
    const now = Date.now();
    try {
      const kept = retentionMs(this.#env.EVENT_RETENTION_DAYS);
      const oldest = this.#shard.expire(now - kept);
      if (oldest === undefined) return Number.POSITIVE_INFINITY;
      const slack = Math.min(EXPIRY_SLACK.share * kept, EXPIRY_SLACK.mostMs);
      return oldest + kept < now ? now + TELLING.soonMs : Math.min(oldest + kept + slack, now + DAY_MS);
    } catch (error) {
      console.error("No old events were deleted.", error);
      return now + DAY_MS;
    }
  }
}
