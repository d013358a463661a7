// The one container of the format: a count, each part's length in bytes, then the parts, each padded to 4 bytes.
// Pages and records are both made of parts. Numbers are little-endian.

export type Part = Uint8Array | Uint32Array | Float32Array;

/** What a record is made from. Text stands for its UTF-8. */
export type RecordParts = (Part | string)[];

const encoder = new TextEncoder();
const decoder = new TextDecoder();

export const EMPTY: Uint8Array = new Uint8Array(0);

export const padded = (bytes: number): number => bytes + (-bytes & 3);

const SLAB_BYTES = 2 ** 16;
let slab = new ArrayBuffer(0);
let slabUsed = 0;

/** Zeros. Records share slabs, since a buffer for each would take most of the time of packing. */
function allocate(bytes: number): Uint8Array {
  if (bytes > SLAB_BYTES / 4) return new Uint8Array(bytes);
  if (slabUsed + bytes > slab.byteLength) [slab, slabUsed] = [new ArrayBuffer(SLAB_BYTES), 0];
  slabUsed += padded(bytes);
  return new Uint8Array(slab, slabUsed - padded(bytes), bytes);
}

export function joinParts(parts: Part[]): Uint8Array {
  let offset = 4 * (parts.length + 1);
  const joined = allocate(parts.reduce((total, part) => total + padded(part.byteLength), offset));
  // Making a view takes longer than copying a small part, so there is one for each type, and none for each part.
  const words = new Uint32Array(joined.buffer, joined.byteOffset, joined.length / 4);
  let floats: Float32Array | undefined;
  words[0] = parts.length;
  for (let index = 0; index < parts.length; index++) {
    const part = parts[index];
    words[index + 1] = part.byteLength;
    if (part.length === 0) continue;
    if (part instanceof Uint8Array) joined.set(part, offset);
    else if (part instanceof Uint32Array) words.set(part, offset / 4);
    else {
      floats ??= new Float32Array(joined.buffer, joined.byteOffset, words.length);
      floats.set(part, offset / 4);
    }
    offset += padded(part.byteLength);
  }
  return joined;
}

/** Views of the parts of a page or record, which must start at a multiple of 4 in its buffer. */
export class Parts {
  readonly #bytes: Uint8Array;
  readonly #lengths: Uint32Array;

  constructor(bytes: Uint8Array) {
    const [count] = new Uint32Array(bytes.buffer, bytes.byteOffset, 1);
    this.#bytes = bytes;
    this.#lengths = new Uint32Array(bytes.buffer, bytes.byteOffset + 4, count);
  }

  bytes(index: number): Uint8Array {
    return new Uint8Array(this.#bytes.buffer, this.#start(index), this.#lengths[index]);
  }

  /** Every part from `first` on, in one pass over their lengths. */
  from(first: number): Uint8Array[] {
    let start = this.#start(first);
    return Array.from(this.#lengths.subarray(first), (length) => {
      start += padded(length);
      return new Uint8Array(this.#bytes.buffer, start - padded(length), length);
    });
  }

  words(index: number): Uint32Array {
    return new Uint32Array(this.#bytes.buffer, this.#start(index), this.#lengths[index] / 4);
  }

  floats(index: number): Float32Array {
    return new Float32Array(this.#bytes.buffer, this.#start(index), this.#lengths[index] / 4);
  }

  text(index: number): string {
    return decoder.decode(this.bytes(index));
  }

  json<Value>(index: number): Value {
    return JSON.parse(this.text(index)) as Value;
  }

  has(index: number): boolean {
    return this.#lengths[index] > 0;
  }

  #start(index: number): number {
    let start = this.#bytes.byteOffset + 4 * (this.#lengths.length + 1);
    for (let earlier = 0; earlier < index; earlier++) start += padded(this.#lengths[earlier]);
    return start;
  }
}

export function textPart(text: string): Uint8Array {
  const ascii = allocate(text.length);
  return encoder.encodeInto(text, ascii).read === text.length ? ascii : encoder.encode(text);
}

export function jsonPart(value: unknown): Uint8Array {
  return textPart(JSON.stringify(value));
}
