/** Limits of the transport. Those on the query itself are the recommender's. */
export const MAX_BODY_BYTES: number = 2 ** 20;

/** The runtime refuses a URL of over 16 KB before the app sees it, and this many usual ids stay below that. */
export const MAX_EXCLUDED_IN_URL = 200;
