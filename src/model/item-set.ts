/** How many bits a set of so many items has: one more, for an item that the model lacks, and then a whole word. */
export const paddedRows = (items: number): number => 32 * Math.ceil((items + 1) / 32);

/** Some of a model's items, as a bit for each position. */
export class ItemSet {
  readonly bits: Uint32Array;
  #size?: number;

  constructor(bits: Uint32Array, size?: number) {
    this.bits = bits;
    this.#size = size;
  }

  /** `rows` are the model's `paddedRows`. */
  static of(rows: number, positions: Iterable<number>): ItemSet {
    const bits = new Uint32Array(rows / 32);
    for (const position of positions) bits[position >>> 5] |= 1 << position;
    return new ItemSet(bits);
  }

  /** It may count the few bits that follow the last item. */
  get size(): number {
    this.#size ??= countBits(this.bits);
    return this.#size;
  }

  has(position: number): boolean {
    return (this.bits[position >>> 5] & (1 << position)) !== 0;
  }

  and({ bits: other }: ItemSet): ItemSet {
    const bits = this.bits.slice();
    for (let word = 0; word < bits.length; word++) bits[word] &= other[word];
    return new ItemSet(bits);
  }

  or({ bits: other }: ItemSet): ItemSet {
    const bits = this.bits.slice();
    for (let word = 0; word < bits.length; word++) bits[word] |= other[word];
    return new ItemSet(bits);
  }

  not(): ItemSet {
    const bits = this.bits.slice();
    for (let word = 0; word < bits.length; word++) bits[word] = ~bits[word];
    return new ItemSet(bits);
  }

  /** The first position from `from` on that is in the set, or infinity. */
  next(from: number): number {
    const { bits } = this;
    let word = from >>> 5;
    let rest = bits[word] & (-1 << from);
    while (rest === 0) {
      if (++word >= bits.length) return Number.POSITIVE_INFINITY;
      rest = bits[word];
    }
    return 32 * word + lowestBit(rest);
  }
}

export const lowestBit = (word: number): number => 31 - Math.clz32(word & -word);

function countBits(bits: Uint32Array): number {
  let count = 0;
  for (let word = 0; word < bits.length; word++) {
    const pairs = bits[word] - ((bits[word] >>> 1) & 0x55555555);
    const fours = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
    count += Math.imul((fours + (fours >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
  }
  return count;
}
