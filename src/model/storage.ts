export interface ByteRange {
  offset: number;
  length: number;
}

/** Turns bytes into a value, or throws if they are damaged. */
export type Accept<Value> = (bytes: Uint8Array) => Value | Promise<Value>;

/** The files of one model, in a folder or in R2. */
export interface Storage {
  /**
   * Reads a whole file or one range of it, and gives `undefined` if there is no such file. A range may come back
   * short. A storage may keep a copy of the bytes only once `accept` has taken them. A read that has to wait asks
   * `known` whether another request has fetched the value meanwhile.
   */
  read<Value>(
    file: string,
    range: ByteRange | undefined,
    accept: Accept<Value>,
    known?: () => Value | undefined,
  ): Promise<Value | undefined>;
}
