/** Limits of the transport. Those on the question itself are the recommender's. */
export const MAX_BODY_BYTES: number = 2 ** 20;
export const MAX_ID_LENGTH = 256;
