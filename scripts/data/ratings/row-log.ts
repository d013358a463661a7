/// <reference lib="es2024.arraybuffer" />
// The rows of one file as numbers, in the order that they came, with a tally of those that could not be used.
import type { UndoneSale } from "../events/events.ts";
import { NO_ID } from "../ids.ts";
import type { SkippedRow } from "../reading.ts";

export interface RowBlock {
  length: number;
  users: Int32Array;
  items: Int32Array;
  values: Float32Array;
  /** Empty where the file has no times. */
  times: Float64Array;
  /** These two are made when a row first needs them, and 0 stands for none. */
  tags?: Uint32Array;
  /** Only where `values` holds something else. */
  quantities?: Float32Array;
}

/** Stands for a value that could not be read. NaN is one that was left blank. */
export const UNREADABLE = Infinity;

const BLOCK_ROWS = 2 ** 18;
const EXAMPLES = 5;

/** Memory that `releaseBlock` hands back at once, instead of whenever the garbage collector next runs. */
function releasable(bytes: number): ArrayBuffer {
  return new ArrayBuffer(bytes, { maxByteLength: bytes });
}

function release(array: ArrayBufferView): void {
  (array.buffer as ArrayBuffer).resize(0);
}

export function releaseBlock({ users, tags, quantities }: RowBlock): void {
  for (const column of [users, tags, quantities]) if (column) release(column);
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
  /** Events that are about no item, such as a page view. They are no fault. */
  readonly itemless = new FaultCounter();
  /** Sales that did not stand. */
  cancelled = 0;
  /** With the codes of their ids. */
  readonly undone: (Omit<UndoneSale, "user" | "item"> & { user: number; item?: number })[] = [];
  crawled = 0;
  rows = 0;
  readonly #file: string;
  readonly #timed: boolean;
  #block: RowBlock;

  constructor(file: string, timed: boolean) {
    this.#file = file;
    this.#timed = timed;
    this.#block = this.#grow();
  }

  /** Returns whether the row was kept. */
  add(line: number, user: number, item: number, value: number, time: number): boolean {
    if (user === NO_ID || item === NO_ID || value === UNREADABLE) {
      this.skip(line, user === NO_ID ? "no user" : item === NO_ID ? "no item" : "unreadable rating");
      return false;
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
    return true;
  }

  /** Adds to the row that was last kept. */
  extend(tag: number, quantity: number): void {
    const block = this.#block;
    const row = block.length - 1;
    if (tag !== 0) {
      block.tags ??= new Uint32Array(releasable(BLOCK_ROWS * 4), 0, BLOCK_ROWS);
      block.tags[row] = tag;
    }
    if (quantity !== 0) {
      block.quantities ??= new Float32Array(releasable(BLOCK_ROWS * 4), 0, BLOCK_ROWS);
      block.quantities[row] = quantity;
    }
  }

  passOver(line: number): void {
    this.itemless.add(this.#file, line, "no item");
    this.rows++;
  }

  passOverCrawler(): void {
    this.crawled++;
    this.rows++;
  }

  cancel(): void {
    this.cancelled++;
    this.rows++;
  }

  skip(line: number, reason: string): void {
    this.skipped.add(this.#file, line, reason);
    this.rows++;
  }

  #grow(): RowBlock {
    const buffer = releasable(BLOCK_ROWS * (this.#timed ? 20 : 12));
    const block: RowBlock = {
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
