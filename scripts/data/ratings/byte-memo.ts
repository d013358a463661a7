import { scramble } from "../../shared/random.ts";

/** A slot holds two words of key, the length plus 1, where a long cell is kept, and the result. */
const SLOT_WORDS = 6;
const INLINE_BYTES = 8;
const FIRST_SLOTS = 64;

/** Turns cells into numbers, and reads only those that it has not met before. */
export class ByteMemo {
  readonly #read: (cell: Buffer) => number;
  readonly #mostEntries: number;
  #slots = new Int32Array(FIRST_SLOTS * SLOT_WORDS);
  #results = new Float64Array(this.#slots.buffer);
  #mask = FIRST_SLOTS - 1;
  #entries = 0;
  /** The cells that are too long for a slot. */
  #kept = new DataView(new ArrayBuffer(1024));
  #keptBytes = 0;

  /** Past `mostEntries` it starts afresh, for columns in which few cells repeat. */
  constructor(read: (cell: Buffer) => number, mostEntries = Infinity) {
    this.#read = read;
    this.#mostEntries = mostEntries;
  }

  convert(view: DataView, start: number, end: number): number {
    const length = end - start;
    const first = wordAt(view, start, length);
    const second = length > 4 ? wordAt(view, start + 4, length - 4) : 0;
    // The first two words of a long cell may be a prefix that all share, so its hash stands in for the second.
    const key = length > INLINE_BYTES ? hashOf(view, start, end) : second;
    const slots = this.#slots;
    for (let slot = slotOf(first, key) & this.#mask; ; slot = (slot + 1) & this.#mask) {
      const at = slot * SLOT_WORDS;
      if (slots[at + 2] === 0)
        return this.#add(at, first, key, Buffer.from(view.buffer, view.byteOffset + start, length));
      if (slots[at] !== first || slots[at + 1] !== key || slots[at + 2] !== length + 1) continue;
      if (length <= INLINE_BYTES || this.#isKept(slots[at + 3], view, start, length))
        return this.#results[(at >> 1) + 2];
    }
  }

  #isKept(place: number, view: DataView, start: number, length: number): boolean {
    for (let offset = 4; offset < length; offset += 4) {
      const at = Math.min(offset, length - 4);
      if (this.#kept.getInt32(place + at, true) !== view.getInt32(start + at, true)) return false;
    }
    return true;
  }

  #add(at: number, first: number, key: number, cell: Buffer): number {
    const result = this.#read(cell);
    this.#slots.set([first, key, cell.length + 1, this.#keptBytes], at);
    this.#results[(at >> 1) + 2] = result;
    if (cell.length > INLINE_BYTES) this.#keep(cell);
    if (++this.#entries * 2 > this.#mask) this.#grow();
    return result;
  }

  #keep(cell: Buffer): void {
    if (this.#keptBytes + cell.length > this.#kept.byteLength) {
      const larger = new Uint8Array(2 * (this.#keptBytes + cell.length));
      larger.set(new Uint8Array(this.#kept.buffer));
      this.#kept = new DataView(larger.buffer);
    }
    new Uint8Array(this.#kept.buffer).set(cell, this.#keptBytes);
    this.#keptBytes += cell.length;
  }

  #grow(): void {
    const old = this.#slots;
    if (this.#entries >= this.#mostEntries) {
      old.fill(0);
      this.#entries = this.#keptBytes = 0;
      return;
    }
    const slots = new Int32Array(2 * old.length);
    this.#mask = 2 * this.#mask + 1;
    for (let at = 0; at < old.length; at += SLOT_WORDS) {
      if (old[at + 2] === 0) continue;
      let slot = slotOf(old[at], old[at + 1]) & this.#mask;
      while (slots[slot * SLOT_WORDS + 2] !== 0) slot = (slot + 1) & this.#mask;
      for (let word = 0; word < SLOT_WORDS; word++) slots[slot * SLOT_WORDS + word] = old[at + word];
    }
    this.#slots = slots;
    this.#results = new Float64Array(slots.buffer);
  }
}

/** Up to four bytes as one number. */
function wordAt(view: DataView, start: number, length: number): number {
  if (length >= 4) return view.getInt32(start, true);
  let word = 0;
  for (let at = start + length - 1; at >= start; at--) word = (word << 8) | view.getUint8(at);
  return word;
}

function hashOf(view: DataView, start: number, end: number): number {
  let hash = 0;
  for (let at = start + 4; at < end; at += 4) hash = scramble(hash ^ view.getInt32(Math.min(at, end - 4), true)) | 0;
  return hash;
}

function slotOf(first: number, key: number): number {
  return scramble(first ^ Math.imul(key, 0x9e3779b1)) | 0;
}
