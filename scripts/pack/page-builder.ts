import { type Part, padded, type RecordParts } from "../../src/model/parts.ts";

/** Joins pages of records as `joinParts` would, in one buffer. A buffer for each record would take most of the time. */
export class PageBuilder {
  #bytes = Buffer.alloc(0);
  #words = new Uint32Array(0);
  #floats = new Float32Array(0);
  #end = 0;

  /** A page of `head` and then a record for each of its values. It lasts until the next is built. */
  build(head: Uint32Array, recordAt: (place: number) => RecordParts | Uint8Array): Uint8Array {
    this.#end = 0;
    this.#join(head.length + 1, (index) => (index === 0 ? head : recordAt(index - 1)));
    return this.#bytes.subarray(0, this.#end);
  }

  #join(count: number, partAt: (index: number) => RecordParts | Part | string): number {
    const start = this.#end;
    this.#makeRoom(4 * (count + 1));
    this.#words[start / 4] = count;
    this.#end += 4 * (count + 1);
    for (let index = 0; index < count; index++) {
      const part = partAt(index);
      const length = Array.isArray(part) ? this.#join(part.length, (own) => part[own]) : this.#append(part);
      this.#words[start / 4 + 1 + index] = length;
    }
    return this.#end - start;
  }

  #append(part: Part | string): number {
    if (part.length === 0) return 0;
    this.#makeRoom(4 * part.length);
    const start = this.#end;
    let length = 4 * part.length;
    if (typeof part === "string") length = this.#bytes.write(part, start);
    else if (part instanceof Float32Array) this.#floats.set(part, start / 4);
    else if (part instanceof Uint32Array) this.#words.set(part, start / 4);
    else {
      this.#bytes.set(part, start);
      length = part.length;
    }
    this.#end += padded(length);
    for (let at = start + length; at < this.#end; at++) this.#bytes[at] = 0;
    return length;
  }

  #makeRoom(bytes: number): void {
    if (this.#end + bytes <= this.#bytes.length) return;
    const buffer = new ArrayBuffer(2 * (this.#end + bytes));
    new Uint8Array(buffer).set(this.#bytes);
    [this.#bytes, this.#words, this.#floats] = [Buffer.from(buffer), new Uint32Array(buffer), new Float32Array(buffer)];
  }
}
