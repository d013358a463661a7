import { type ObjectBody, type ObjectStore, readObject } from "./object-store.ts";
import { objectKey } from "./pointer.ts";
import type { ReadClaims, SharedRead } from "./read-claims.ts";
import type { ReadLimiter } from "./read-limiter.ts";
import { RequestBudget } from "./request-budget.ts";
import type { Accept, ByteRange, Storage } from "./storage.ts";

/** Pages hold users' histories, and `prune` cannot reach the data centres' caches. */
const CACHE_SECONDS = 24 * 60 * 60;
/** A `match`, and a `put` if that misses. */
const CACHE_CALLS_PER_READ = 2;
/** What to set aside for a file whose length is not known before it is read. */
const WHOLE_FILE_BYTES = 2 ** 20;

/** As much of the Cache API as is used. */
export interface SharedCache {
  match(url: string): Promise<ObjectBody | undefined>;
  put(url: string, response: Response): Promise<void>;
}

/** What a request fetched from outside the isolate, from the Cache API or from R2. */
export interface Usage {
  reads: number;
  bytes: number;
}

/** What one request reads with. */
export interface Remote {
  bucket: ObjectStore;
  /** Where the pointer had a copy of it. */
  manifest?: string;
  /** A named cache. Pages hold users' histories, and outside requests can be answered from the default one. */
  cache?: SharedCache;
  /** The request's origin: the Cache API keeps entries by zone. */
  origin?: string;
  waitUntil?(work: Promise<unknown>): void;
  /** Without it, the storage has a budget of its own. */
  budget?: RequestBudget;
  usage?: Usage;
}

/** What all of an isolate's requests share of their reading. */
export interface IsolateReads {
  limiter: ReadLimiter;
  claims: ReadClaims<string>;
}

/** One request's reads of one version: from the Cache API where it has them, and otherwise from R2. */
export class RemoteStorage implements Storage {
  /** The model's format, which says where its pack files are. It is known once the manifest is read. */
  format?: number;
  readonly #version: string;
  readonly #remote: Remote;
  readonly #limiter: ReadLimiter;
  readonly #shared: SharedRead<string>;
  readonly #budget: RequestBudget;
  /** Lookups in the Cache API that are under way. Each hit gives back the call that was set aside for its `put`. */
  readonly #lookups = new Set<Promise<unknown>>();
  /** Reads queue for the limiter, so that a request has one timer there however many pages it wants. */
  #queue: Promise<unknown> = Promise.resolve();

  constructor(version: string, remote: Remote, { limiter, claims }: IsolateReads) {
    this.#version = version;
    this.#remote = remote;
    this.#limiter = limiter;
    this.#shared = claims.join(remote);
    this.#budget = remote.budget ?? new RequestBudget();
  }

  read<Value>(
    file: string,
    range: ByteRange | undefined,
    accept: Accept<Value>,
    known: () => Value | undefined = () => undefined,
  ): Promise<Value | undefined> {
    const key = objectKey(this.#version, file, this.format);
    const address = `${key}?bytes=${range ? `${range.offset}+${range.length}` : "all"}`;
    return this.#shared(address, known, () => this.#fetch({ key, range, address }, accept, known));
  }

  async #fetch<Value>(
    { key, range, address }: { key: string; range?: ByteRange; address: string },
    accept: Accept<Value>,
    known: () => Value | undefined,
  ): Promise<Value | undefined> {
    const turn = this.#queue.then(() => this.#limiter.borrow(range?.length ?? WHOLE_FILE_BYTES));
    this.#queue = turn;
    const giveBack = await turn;
    let storing: Promise<void> | undefined;
    try {
      const fetched = known();
      if (fetched !== undefined) return fetched;
      const { cached, missedUrl } = await this.#lookUp(address, accept);
      if (cached !== undefined) return cached;
      const bytes = await readObject(this.#remote.bucket, key, range, this.#budget);
      if (!bytes) return undefined;
      const value = await accept(this.#counted(bytes));
      if (missedUrl) storing = this.#toCache(missedUrl, bytes);
      return value;
    } finally {
      // The bytes stay in memory until the cache has them.
      const freed = storing ? storing.then(giveBack) : giveBack();
      if (freed) this.#remote.waitUntil?.(freed);
    }
  }

  /** Asks the Cache API, while the request can afford both the `match` and the `put` that would follow a miss. */
  async #lookUp<Value>(address: string, accept: Accept<Value>): Promise<{ cached?: Value; missedUrl?: string }> {
    const { cache, origin } = this.#remote;
    if (!cache || !origin) return {};
    while (this.#budget.cacheCalls < CACHE_CALLS_PER_READ) {
      if (this.#lookups.size === 0) return {};
      await Promise.race(this.#lookups);
    }
    this.#budget.cacheCalls -= CACHE_CALLS_PER_READ;
    const url = `${origin}/.edge-als/${address}`;
    const lookup = this.#fromCache(cache, url, accept).finally(() => this.#lookups.delete(lookup));
    this.#lookups.add(lookup);
    const cached = await lookup;
    return cached === undefined ? { missedUrl: url } : { cached };
  }

  async #fromCache<Value>(cache: SharedCache, url: string, accept: Accept<Value>): Promise<Value | undefined> {
    try {
      const hit = await cache.match(url);
      if (!hit) return undefined;
      const value = await accept(this.#counted(new Uint8Array(await hit.arrayBuffer())));
      this.#budget.cacheCalls++;
      return value;
    } catch {
      // A failed or damaged cache is a miss: R2 has the truth.
      return undefined;
    }
  }

  async #toCache(url: string, bytes: Uint8Array): Promise<void> {
    const headers = { "Cache-Control": `max-age=${CACHE_SECONDS}, immutable` };
    await this.#remote.cache?.put(url, new Response(bytes as Uint8Array<ArrayBuffer>, { headers })).catch(() => {});
  }

  #counted(bytes: Uint8Array): Uint8Array {
    const { usage } = this.#remote;
    if (usage) {
      usage.reads++;
      usage.bytes += bytes.length;
    }
    return bytes;
  }
}
