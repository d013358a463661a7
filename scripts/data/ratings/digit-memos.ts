// Memos that read the digits of ids and times themselves, which is faster than remembering them.
import { ByteMemo } from "./byte-memo.ts";
import { MOST_REMEMBERED } from "./cell-readers.ts";

const ZERO = 48;
const COLON = 58;
const POINT = 46;
/** Where the minutes stand in `2024-01-31 07:44:10`, and in most other forms with a clock. */
const MINUTES = 14;
const SMALL_DIGITS = 7;
const PART_DIGITS = 8;
const PART_NUMBERS = 10 ** PART_DIGITS;

/** Times are too varied to remember, but their hours are not: the digits below the hour are read here, and zeroed. */
export class TimeMemo {
  readonly #hours: ByteMemo;

  constructor(read: (cell: Buffer) => number) {
    this.#hours = new ByteMemo(read, MOST_REMEMBERED);
  }

  convert(view: DataView, start: number, end: number): number {
    // In two parts, each small enough for integer arithmetic.
    if (end - start > PART_DIGITS && end - start < 2 * PART_DIGITS) {
      const high = digitsAt(view, start, end - PART_DIGITS);
      const low = digitsAt(view, end - PART_DIGITS, end);
      if (high >= 0 && low >= 0) return high * PART_NUMBERS + low;
    }
    const minutes = start + MINUTES;
    if (minutes + 5 > end || view.getUint8(minutes - 1) !== COLON || view.getUint8(minutes + 2) !== COLON) {
      return this.#hours.convert(view, start, end);
    }
    let seconds = 600 * takeDigit(view, minutes) + 60 * takeDigit(view, minutes + 1);
    seconds += 10 * takeDigit(view, minutes + 3) + takeDigit(view, minutes + 4);
    if (minutes + 5 < end && view.getUint8(minutes + 5) === POINT) {
      for (let at = minutes + 6, unit = 10; at < end && isDigit(view.getUint8(at)); at++, unit *= 10) {
        seconds += takeDigit(view, at) / unit;
      }
    }
    return this.#hours.convert(view, start, end) + seconds;
  }
}

/** Most ids are small whole numbers. A table of those fits the processor's cache far better than a hash does. */
export class IdMemo {
  readonly #others: ByteMemo;
  /** The code of each number plus 1, or 0. */
  #codes = new Int32Array(1024);
  readonly #read: (cell: Buffer) => number;

  constructor(read: (cell: Buffer) => number) {
    this.#others = new ByteMemo(read);
    this.#read = read;
  }

  convert(view: DataView, start: number, end: number): number {
    const isShort = end > start && end - start <= SMALL_DIGITS && view.getUint8(start) !== ZERO;
    const number = isShort ? digitsAt(view, start, end) : -1;
    if (number < 0) return this.#others.convert(view, start, end) | 0;
    return number < this.#codes.length && this.#codes[number] > 0 ? this.#codes[number] - 1 : this.#add(number);
  }

  #add(number: number): number {
    if (number >= this.#codes.length) {
      const larger = new Int32Array(2 * number);
      larger.set(this.#codes);
      this.#codes = larger;
    }
    this.#codes[number] = this.#read(Buffer.from(String(number))) + 1;
    return this.#codes[number] - 1;
  }
}

/** The number that a few digits spell, or -1 if they are not all digits. */
function digitsAt(view: DataView, start: number, end: number): number {
  let number = 0;
  for (let at = start; at < end; at++) {
    const byte = view.getUint8(at);
    if (!isDigit(byte)) return -1;
    number = (number * 10 + byte - ZERO) | 0;
  }
  return number;
}

function isDigit(byte: number): boolean {
  return byte >= ZERO && byte <= ZERO + 9;
}

function takeDigit(view: DataView, at: number): number {
  const byte = view.getUint8(at);
  if (!isDigit(byte)) return 0;
  view.setUint8(at, ZERO);
  return byte - ZERO;
}
