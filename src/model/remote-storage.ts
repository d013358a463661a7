import { QueryError } from "./errors.ts";
import { objectKey } from "./pointer.ts";
import type { ReadGate } from "./read-gate.ts";
import type { Accept, ByteRange, Storage } from "./storage.ts";

/** The free plan's limit for one request. */
const MAX_CACHE_CALLS = 50;
/** What to set aside for a file whose length is not known before it is read. */
const WHOLE_FILE_BYTES = 2 ** 20;
/** R2's code for a range that starts past the end of the object. */
const INVALID_RANGE = "(10039)";

interface Body {
  arrayBuffer(): Promise<ArrayBuffer>;
}

/** As much of an R2 binding as is used. */
export interface Bucket {
  get(key: string, options?: { range?: ByteRange }): Promise<Body | null>;
}

/** As much of the Cache API as is used. */
export interface SharedCache {
  match(url: string): Promise<Body | undefined>;
  put(url: string, response: Response): Promise<void>;
}

/** What a request fetched from outside the isolate, from the Cache API or from R2. */
export interface Usage {
  reads: number;
  bytes: number;
}

/** What one request reads with. */
export interface Remote {
  bucket: Bucket;
  /** A named cache. Pages hold users' histories, and outside requests can be answered from the default one. */
  cache?: SharedCache;
  /** The request's origin: the Cache API keeps entries by zone. */
  origin?: string;
  waitUntil?(work: Promise<unknown>): void;
  usage?: Usage;
}

/** One request's reads of one version: from the Cache API where it has them, and otherwise from R2. */
export class RemoteStorage implements Storage {
  readonly #version: string;
  readonly #remote: Remote;
  readonly #gate: ReadGate;
  #cacheCalls = 0;
  /** Reads queue for the gate, so that a request has one timer however many pages it wants. */
  #queue: Promise<unknown> = Promise.resolve();

  constructor(version: string, remote: Remote, gate: ReadGate) {
    this.#version = version;
    this.#remote = remote;
    this.#gate = gate;
  }

  async read<Value>(
    file: string,
    range: ByteRange | undefined,
    accept: Accept<Value>,
    known?: () => Value | undefined,
  ): Promise<Value | undefined> {
    const turn = this.#queue.then(() => this.#gate.borrow(range?.length ?? WHOLE_FILE_BYTES));
    this.#queue = turn;
    const giveBack = await turn;
    const fetched = known?.();
    if (fetched !== undefined) {
      giveBack();
      return fetched;
    }
    const key = objectKey(this.#version, file);
    const url = this.#reserveCache(key, range);
    let storing: Promise<void> | undefined;
    try {
      const cached = url ? await this.#fromCache(url, accept) : undefined;
      if (cached !== undefined) return cached;
      const bytes = await this.#fromBucket(key, range);
      const value = bytes && (await accept(bytes));
      if (url && bytes) storing = this.#toCache(url, bytes);
      return value;
    } finally {
      // The bytes stay in memory until the cache has them.
      const freed = storing ? storing.then(giveBack) : giveBack();
      if (freed) this.#remote.waitUntil?.(freed);
    }
  }

  /** Sets aside a `match` and a `put`, while the request can afford both. */
  #reserveCache(key: string, range?: ByteRange): string | undefined {
    const { cache, origin } = this.#remote;
    if (!cache || !origin || this.#cacheCalls + 2 > MAX_CACHE_CALLS) return undefined;
    this.#cacheCalls += 2;
    return `${origin}/.edge-als/${key}?bytes=${range ? `${range.offset}+${range.length}` : "all"}`;
  }

  async #fromCache<Value>(url: string, accept: Accept<Value>): Promise<Value | undefined> {
    try {
      const hit = await this.#remote.cache?.match(url);
      if (!hit) return undefined;
      const value = await accept(await this.#bytesOf(hit));
      this.#cacheCalls--;
      return value;
    } catch {
      // A failed or damaged cache is a miss: R2 has the truth.
      return undefined;
    }
  }

  async #toCache(url: string, bytes: Uint8Array): Promise<void> {
    const headers = { "Cache-Control": "max-age=31536000, immutable" };
    await this.#remote.cache?.put(url, new Response(bytes as Uint8Array<ArrayBuffer>, { headers })).catch(() => {});
  }

  async #fromBucket(key: string, range?: ByteRange): Promise<Uint8Array | undefined> {
    try {
      const object = await this.#remote.bucket.get(key, range && { range });
      return object ? await this.#bytesOf(object) : undefined;
    } catch (cause) {
      if (String(cause).includes(INVALID_RANGE)) return new Uint8Array(0);
      throw new QueryError("unavailable", "The model's storage did not answer. Try again.", { cause });
    }
  }

  async #bytesOf(body: Body): Promise<Uint8Array> {
    const bytes = new Uint8Array(await body.arrayBuffer());
    const { usage } = this.#remote;
    if (usage) {
      usage.reads++;
      usage.bytes += bytes.length;
    }
    return bytes;
  }
}
