export const DEFAULT_LIMIT = 10;

/** The most that one question may ask for or name. */
export const LIMITS = {
  limit: 100,
  offset: 1000,
  exclude: 1000,
  category: 10,
  history: 1000,
  pairs: 100,
  /** Characters in a title search. */
  query: 200,
} as const;
