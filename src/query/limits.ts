import { QueryError } from "../model/errors.ts";
import { POOL_SIZE } from "../search/candidate.ts";

export const DEFAULT_LIMIT = 10;
const MAX_LIMIT = 100;

/** The most that one query may ask for or name. */
export const LIMITS = {
  limit: MAX_LIMIT,
  offset: POOL_SIZE - MAX_LIMIT,
  exclude: 1000,
  category: 10,
  history: 1000,
  pairs: 100,
  /** Items to rank. Each costs a read, of the 1,000 that a request may make. */
  items: 500,
  boost: 10,
  pin: 100,
  maxPer: 5,
  fields: 100,
  /** Characters in a title search. */
  query: 200,
} as const;

/** Of a boost. */
export const WEIGHTS = { least: 0.000001, most: 1_000_000 } as const;

export function checkLength(name: Exclude<keyof typeof LIMITS, "limit" | "offset" | "query">, values: unknown[]): void {
  if (values.length <= LIMITS[name]) return;
  throw new QueryError("invalid", `${name} may have at most ${LIMITS[name]} entries, not ${values.length}.`);
}
