import { bucketOfHash, bucketOfKey, hashesOfId, type IdHashes } from "../model/buckets.ts";
import type { Buckets } from "../model/manifest.ts";

const signature = (bucket: number, check: number): number => bucket * 2 ** 32 + check;

/** The rows that a list leaves out, known by key or by id. Neither costs a read. */
export class ExclusionSet {
  readonly #keys: Uint32Array;
  readonly #signatures?: Set<number>;

  /** `keys` are in ascending order. */
  constructor(
    keys: Uint32Array = new Uint32Array(0),
    named?: { ids: string[]; hashes?: IdHashes[]; buckets: Buckets },
  ) {
    this.#keys = keys;
    const hashes = named?.ids.map(hashesOfId).concat(named.hashes ?? []);
    if (!named || !hashes?.length) return;
    this.#signatures = new Set(
      hashes.map(([hash, check]) => signature(bucketOfHash(hash, named.buckets.count), check)),
    );
  }

  /** No more rows than this are left out. */
  get size(): number {
    return this.#keys.length + (this.#signatures?.size ?? 0);
  }

  has(key: number, check: number): boolean {
    const keys = this.#keys;
    let last = 0;
    // The search takes no branch on a key, since half of them would be mispredicted.
    for (let left = keys.length; left > 1; left -= left >>> 1)
      last += (left >>> 1) * Number(keys[last + (left >>> 1)] <= key);
    if (keys.length > 0 && keys[last] === key) return true;
    return this.#signatures?.has(signature(bucketOfKey(key), check)) ?? false;
  }
}
