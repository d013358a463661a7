import { bytesOf } from "./bytes.ts";

const PAGE_BYTES = 65_536;
const ALIGNMENT = 64;
const MAX_PAGES = 65_536;

/** All that a 32-bit WebAssembly memory can hold. */
export const MAX_MEMORY_BYTES: number = MAX_PAGES * PAGE_BYTES;

/** A byte offset into the kernel's memory. */
export type Pointer = number;

/** The stored width of a vector: its rank, padded with zeros so that SIMD loops have no remainder. */
export function paddedWidth(rank: number): number {
  return Math.ceil(rank / 4) * 4;
}

/** An instance of the compiled kernel, with a stack allocator over its memory. The kernel itself allocates nothing. */
export class Kernel {
  readonly memory: WebAssembly.Memory;
  readonly #exports: unknown;
  #top: Pointer = ALIGNMENT;
  /** Asking the memory for its buffer is slow. An outdated one is detached or too short, and so is noticed. */
  #buffer = new ArrayBuffer(0);

  /** The threaded build needs a memory from `sharedMemory`. */
  constructor(module: WebAssembly.Module, memory = new WebAssembly.Memory({ initial: 1, maximum: MAX_PAGES })) {
    this.memory = memory;
    this.#exports = new WebAssembly.Instance(module, { env: { memory } }).exports;
  }

  static sharedMemory(): WebAssembly.Memory {
    const descriptor = { initial: 1, maximum: MAX_PAGES, shared: true };
    return new WebAssembly.Memory(descriptor);
  }

  /** The module's functions, under the signatures that the caller declares for them. */
  functions<Signatures>(): Signatures {
    return this.#exports as Signatures;
  }

  /** Reserves bytes that may hold old data. Growing an unshared memory detaches every earlier view of it. */
  allocate(bytes: number): Pointer {
    const pointer = this.#top;
    const top = pointer + Math.ceil(bytes / ALIGNMENT) * ALIGNMENT;
    // SIMD loops may read a little past the end of an array, so some memory always follows it.
    const end = top + ALIGNMENT;
    if (end > MAX_MEMORY_BYTES) throw new RangeError("The work needs more than WebAssembly's 4 GiB of memory.");
    const missing = end - this.#bufferUpTo(end).byteLength;
    if (missing > 0) this.memory.grow(Math.ceil(missing / PAGE_BYTES));
    this.#top = top;
    return pointer;
  }

  /** Copies an array of 4-byte values into a new allocation. */
  put(values: Float32Array | Uint32Array): Pointer {
    const pointer = this.allocate(values.byteLength);
    this.bytes(pointer, values.byteLength).set(bytesOf(values));
    return pointer;
  }

  /** A new allocation of `length` f32 zeros. */
  zeros(length: number): Pointer {
    const pointer = this.allocate(length * 4);
    this.floats(pointer, length).fill(0);
    return pointer;
  }

  /** Runs synchronous work, then frees all that it allocated. */
  scoped<Result>(work: () => Result): Result {
    const release = this.mark();
    try {
      return work();
    } finally {
      release();
    }
  }

  /** Returns a function that frees all that is allocated from now on. */
  mark(): () => void {
    const top = this.#top;
    return () => {
      this.#top = top;
    };
  }

  /** Copies rows of `columns` values into a new allocation, padding each with zeros to `width`. */
  putRows(values: Float32Array, columns: number, width: number): Pointer {
    if (columns === width) return this.put(values);
    const rows = values.length / columns;
    const pointer = this.zeros(rows * width);
    const padded = this.floats(pointer, rows * width);
    // A view for each row would cost more than copying a short one.
    for (let row = 0, from = 0; row < rows; row++)
      for (let to = row * width, end = to + columns; to < end; to++) padded[to] = values[from++];
    return pointer;
  }

  /** A copy of the first `columns` values of each row. */
  getRows(pointer: Pointer, rows: number, columns: number, width: number): Float32Array {
    const padded = this.floats(pointer, rows * width);
    if (columns === width) return padded.slice();
    const values = new Float32Array(rows * columns);
    for (let row = 0; row < rows; row++) values.set(padded.subarray(row * width, row * width + columns), row * columns);
    return values;
  }

  floats(pointer: Pointer, length: number): Float32Array {
    return new Float32Array(this.#bufferUpTo(pointer + 4 * length), pointer, length);
  }

  integers(pointer: Pointer, length: number): Uint32Array {
    return new Uint32Array(this.#bufferUpTo(pointer + 4 * length), pointer, length);
  }

  bytes(pointer: Pointer, length: number): Uint8Array {
    return new Uint8Array(this.#bufferUpTo(pointer + length), pointer, length);
  }

  #bufferUpTo(end: number): ArrayBuffer {
    if (end >= this.#buffer.byteLength) this.#buffer = this.memory.buffer;
    return this.#buffer;
  }
}
