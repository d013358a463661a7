/// <reference lib="es2024.arraybuffer" />
// The rows of one file as numbers, in the order that they came, with a tally of those that could not be used.
import { NO_ID } from "../ids.ts";
import type { SkippedRow } from "../reading.ts";

export interface RowBlock {
  length: number;
  users: Int32Array;
  items: Int32Array;
  values: Float32Array;
  /** Empty where the file has no times. */
  times: Float64Array;
}

/** Stands for a value that could not be read. NaN is one that was left blank. */
export const UNREADABLE = Infinity;

const BLOCK_ROWS = 2 ** 18;
const EXAMPLES = 5;

/** Memory that `release` hands back at once, instead of whenever the garbage collector next runs. */
export function releasable(bytes: number): ArrayBuffer {
  return new ArrayBuffer(bytes, { maxByteLength: bytes });
}

export function release(array: ArrayBufferView): void {
  (array.buffer as ArrayBuffer).resize(0);
}

/** Counts the rows that have one kind of fault, and keeps the first few. */
class FaultCounter {
  count = 0;
  readonly first: SkippedRow[] = [];

  add(file: string, line: number, reason: string): void {
    if (this.count++ < EXAMPLES) this.first.push({ file, line, reason });
  }
}

export class RowLog {
  readonly blocks: RowBlock[] = [];
  readonly skipped = new FaultCounter();
  /** These rows are kept: whether a blank rating is a fault depends on how many there are. */
  readonly blank = new FaultCounter();
  rows = 0;
  readonly #file: string;
  readonly #timed: boolean;
  #block: RowBlock;

  constructor(file: string, timed: boolean) {
    this.#file = file;
    this.#timed = timed;
    this.#block = this.#grow();
  }

  add(line: number, user: number, item: number, value: number, time: number): void {
    if (user === NO_ID || item === NO_ID || value === UNREADABLE) {
      this.skip(line, user === NO_ID ? "no user" : item === NO_ID ? "no item" : "unreadable rating");
      return;
    }
    if (Number.isNaN(value)) this.blank.add(this.#file, line, "no rating");
    if (this.#block.length === BLOCK_ROWS) this.#block = this.#grow();
    const block = this.#block;
    const row = block.length++;
    block.users[row] = user;
    block.items[row] = item;
    block.values[row] = value;
    if (this.#timed) block.times[row] = time;
    this.rows++;
  }

  skip(line: number, reason: string): void {
    this.skipped.add(this.#file, line, reason);
    this.rows++;
  }

  #grow(): RowBlock {
    const buffer = releasable(BLOCK_ROWS * (this.#timed ? 20 : 12));
    const block = {
      length: 0,
      users: new Int32Array(buffer, 0, BLOCK_ROWS),
      items: new Int32Array(buffer, BLOCK_ROWS * 4, BLOCK_ROWS),
      values: new Float32Array(buffer, BLOCK_ROWS * 8, BLOCK_ROWS),
      times: new Float64Array(buffer, BLOCK_ROWS * 12, this.#timed ? BLOCK_ROWS : 0),
    };
    this.blocks.push(block);
    return block;
  }
}
