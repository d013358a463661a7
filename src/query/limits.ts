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
  /** Characters in a title search. */
  query: 200,
} as const;
