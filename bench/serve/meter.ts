// Counts what Cloudflare limits and bills, and local workerd does not.
import type { PointerStore } from "../../src/http/bindings.ts";
import type { Bucket, SharedCache } from "../../src/model/remote-storage.ts";

export interface Counts {
  /** Of KV and R2. */
  reads: number;
  bytes: number;
  /** The longest chain of reads that each began after the one before had ended. */
  rounds: number;
  cacheCalls: number;
}

export class Meter {
  readonly counts: Counts = { reads: 0, bytes: 0, rounds: 0, cacheCalls: 0 };
  readonly #milliseconds: number;

  /** Each read takes this much longer. Rounds are told apart only if that outlasts the work between reads. */
  constructor(milliseconds: number) {
    this.#milliseconds = milliseconds;
  }

  async #read<Value>(read: () => Promise<Value>): Promise<Value> {
    const round = this.counts.rounds + 1;
    this.counts.reads++;
    if (this.#milliseconds > 0) await new Promise((resolve) => setTimeout(resolve, this.#milliseconds));
    const value = await read();
    this.counts.rounds = Math.max(this.counts.rounds, round);
    return value;
  }

  pointer(namespace: PointerStore): PointerStore {
    return { get: (key) => this.#read(() => namespace.get(key)) };
  }

  bucket(bucket: Bucket): Bucket {
    return {
      get: async (key, options) => {
        const bytes = await this.#read(async () => (await bucket.get(key, options))?.arrayBuffer());
        this.counts.bytes += bytes?.byteLength ?? 0;
        return bytes ? { arrayBuffer: async () => bytes } : null;
      },
    };
  }

  cache(cache: SharedCache): SharedCache {
    const counted = <Result>(call: Result): Result => {
      this.counts.cacheCalls++;
      return call;
    };
    return { match: (url) => counted(cache.match(url)), put: (url, response) => counted(cache.put(url, response)) };
  }
}
