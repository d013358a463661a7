/** In characters, for what a file or a request names. */
export const MAX_ID_LENGTH = 256;
export const MAX_TYPE_LENGTH = 100;
