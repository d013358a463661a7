// The Durable Object class. Eight of its objects are shards, one merges their trends, and one knows where they are.
import { UNREADABLE } from "./calls.ts";
import { type ObjectStorage, StoreDatabase } from "./database.ts";
import { homeOf } from "./home.ts";
import { STORE_LIMITS } from "./limits.ts";
import type { StoreBindings } from "./location.ts";
import { claimItems } from "./network-claims.ts";
import type { CallAnswer, CallRequest, StoreCalls } from "./protocol.ts";
import { RateLimit } from "./rate-limit.ts";
import { Shard } from "./shard.ts";
import { ShardAlarm } from "./shard-alarm.ts";
import { TrendMerger } from "./trend-merger.ts";

type CallHandlers = {
  [Name in keyof StoreCalls]: (request: CallRequest<Name>) => CallAnswer<Name> | Promise<CallAnswer<Name>>;
};

/** Keeps live events. Export it from the Worker's entry, and bind it as `EVENTS`: `edge-als init --events` does both. */
export class EventStore {
  readonly #env: StoreBindings;
  readonly #database: StoreDatabase;
  readonly #alarm: ShardAlarm;
  readonly #rates = {
    events: new RateLimit(STORE_LIMITS.eventsAMinute),
    visitors: new RateLimit(STORE_LIMITS.visitorsAMinute),
  };
  #openShard?: Shard;
  #openMerger?: TrendMerger;
  #number?: number;

  constructor({ storage }: { storage: ObjectStorage }, env: StoreBindings) {
    this.#env = env;
    this.#database = new StoreDatabase(storage);
    this.#alarm = new ShardAlarm(storage, this.#database, env);
  }

  /** The runtime's output gate holds an answer back until all that was written before it is on the disk. */
  async fetch(request: Request): Promise<Response> {
    const body = await request.json();
    if (this.#database.fault) return new Response(this.#database.fault, { status: UNREADABLE });
    const [, object, name] = new URL(request.url).pathname.split("/");
    if (/^\d/.test(object)) this.#recordNumber(Number(object));
    const handle = this.#handlers[name as keyof StoreCalls] as (request: unknown) => unknown;
    return Response.json(await handle(body));
  }

  async alarm(): Promise<void> {
    if (this.#database.fault) return;
    await this.#alarm.run(this.#shard, this.#database.note<number>("shard") ?? 0);
  }

  readonly #handlers: CallHandlers = {
    add: async (request) => {
      if (request.limited !== undefined && !this.#rates.events.take(request.limited, request.events.length))
        return null;
      const added = await this.#shard.add(request);
      if (added && added !== "erased") await this.#alarm.schedule(added.accepted - added.duplicates);
      return added;
    },
    claim: async (request) => {
      const { granted, isFirst } = claimItems(this.#database, request);
      if (isFirst) await this.#alarm.expireClaims();
      return granted;
    },
    user: (request) => this.#shard.user(request),
    hidden: (request) => this.#shard.hidden(request),
    log: (request) => this.#shard.log(request),
    erase: (request) => this.#shard.erase(request),
    erasure: (request) => this.#shard.erasure(request),
    handOver: (request) => this.#shard.handOver(request),
    gains: (request) => this.#shard.gains(request),
    admit: ({ address }) => this.#rates.visitors.take(address, 1),
    advance: (request) => this.#merger.advance(request),
    trends: (request) => this.#merger.trends(request),
    home: (request) => homeOf(this.#database, this.#env, request),
  };

  get #shard(): Shard {
    this.#openShard ??= new Shard(this.#database);
    return this.#openShard;
  }

  get #merger(): TrendMerger {
    this.#openMerger ??= new TrendMerger(this.#database, this.#env);
    return this.#openMerger;
  }

  /** An alarm comes with no request to say which shard this is. */
  #recordNumber(number: number): void {
    this.#number ??= this.#database.note<number>("shard");
    if (this.#number === undefined) this.#database.setNote("shard", number);
  }
}
