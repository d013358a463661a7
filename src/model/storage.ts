export interface ByteRange {
  offset: number;
  length: number;
}

/** The files of one model, in a folder or in R2. */
export interface Storage {
  /** A whole file or one range of it, or `undefined` if there is no such file. A range may come back short. */
  read(file: string, range?: ByteRange): Promise<Uint8Array | undefined>;
}
