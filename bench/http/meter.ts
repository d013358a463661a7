// Counts what Cloudflare limits and bills, and makes calls queue as they do there. Local workerd does neither.
import type { PointerStore } from "../../src/http/bindings.ts";
import type { ObjectStore } from "../../src/model/object-store.ts";
import type { SharedCache } from "../../src/model/remote-storage.ts";

/** Cloudflare lets this many of a request's calls wait at a time, to KV, R2 and the Cache API together. */
export const CALLS_AT_ONCE = 6;

export interface Counts {
  /** Of KV and R2. */
  reads: number;
  bytes: number;
  /** The longest chain of reads that each began after the one before had ended. */
  rounds: number;
  cacheCalls: number;
}

export const noCounts = (): Counts => ({ reads: 0, bytes: 0, rounds: 0, cacheCalls: 0 });

interface MeterOptions {
  atOnce?: number;
  /** For several requests to add to the same counts. */
  counts?: Counts;
}

/** One request's calls. */
export class Meter {
  readonly counts: Counts;
  readonly #milliseconds: number;
  readonly #queued: (() => void)[] = [];
  #free: number;

  /** Each read takes this much longer. Rounds are told apart only if that outlasts the work between reads. */
  constructor(milliseconds: number, { atOnce = CALLS_AT_ONCE, counts = noCounts() }: MeterOptions = {}) {
    this.counts = counts;
    this.#milliseconds = milliseconds;
    this.#free = atOnce;
  }

  async #inTurn<Value>(call: () => Promise<Value>): Promise<Value> {
    if (this.#free > 0) this.#free--;
    else await new Promise<void>((resolve) => this.#queued.push(resolve));
    try {
      return await call();
    } finally {
      const next = this.#queued.shift();
      if (next) next();
      else this.#free++;
    }
  }

  #read<Value>(read: () => Promise<Value>): Promise<Value> {
    return this.#inTurn(async () => {
      const round = this.counts.rounds + 1;
      this.counts.reads++;
      if (this.#milliseconds > 0) await new Promise((resolve) => setTimeout(resolve, this.#milliseconds));
      const value = await read();
      this.counts.rounds = Math.max(this.counts.rounds, round);
      return value;
    });
  }

  pointer(namespace: PointerStore): PointerStore {
    return { get: (key) => this.#read(() => namespace.get(key)) };
  }

  bucket(bucket: ObjectStore): ObjectStore {
    return {
      get: async (key, options) => {
        const bytes = await this.#read(async () => (await bucket.get(key, options))?.arrayBuffer());
        this.counts.bytes += bytes?.byteLength ?? 0;
        return bytes ? { arrayBuffer: async () => bytes } : null;
      },
    };
  }

  cache(cache: SharedCache): SharedCache {
    const counted = <Result>(call: () => Promise<Result>): Promise<Result> => {
      this.counts.cacheCalls++;
      return this.#inTurn(call);
    };
    return {
      match: (url) => counted(() => cache.match(url)),
      put: (url, response) => counted(() => cache.put(url, response)),
    };
  }
}
