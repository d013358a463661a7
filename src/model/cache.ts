import { LRUCache } from "lru-cache";

/** Holds finished values only, never promises: one from a cancelled request would never settle. */
export type SizedCache<Value extends object> = LRUCache<string, Value>;

export function cacheOf<Value extends object>(bytes: number): SizedCache<Value> {
  return new LRUCache({ maxSize: Math.max(bytes, 1) });
}

/** Caches the value unless the key has one, and gives the one to use: requests that read it together share a copy. */
export function keepFirst<Value extends object>(
  cache: SizedCache<Value>,
  key: string,
  value: Value,
  size: number,
): Value {
  const first = cache.get(key);
  if (!first) cache.set(key, value, { size });
  return first ?? value;
}
