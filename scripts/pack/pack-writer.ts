import { constants } from "node:fs";
import { copyFile, link } from "node:fs/promises";
import { join } from "node:path";
import type { PackFile, PageRun } from "../../src/model/manifest.ts";
import { FileThread, storeFile } from "./pack-file.ts";

const FILE_BYTES = 16_000_000;
/** One is filled while the others are written. */
const BUFFERS = 4;

export interface WriterOptions {
  /** Whether a file is written while the next fills. Once one is full, that takes a thread. */
  inBackground?: boolean;
  onPage?(bytes: number): void;
}

/** Numbers pages as they come, and gathers them into files. */
export class PackWriter {
  /** The pages that are to be read together. */
  readonly runs: PageRun[] = [];
  /** The number that the next page gets. */
  nextPage = 0;
  readonly #folder: string;
  readonly #options: WriterOptions;
  readonly #files: Promise<PackFile>[] = [];
  readonly #buffers: Uint8Array<SharedArrayBuffer>[] = [];
  #thread?: FileThread;
  #file = { bytes: 0, lengths: [] as number[] };
  #totalBytes = 0;

  constructor(folder: string, options: WriterOptions = {}) {
    this.#folder = folder;
    this.#options = options;
  }

  /** The page is copied. */
  async add(page: Uint8Array): Promise<number> {
    if (this.#file.bytes + page.length > FILE_BYTES) {
      if (this.#options.inBackground) this.#thread ??= new FileThread(this.#folder);
      await this.endFile();
    }
    const [file, turn] = [this.#file, this.#files.length % BUFFERS];
    if (!(this.#buffers[turn]?.length >= page.length))
      this.#buffers[turn] = new Uint8Array(new SharedArrayBuffer(Math.max(page.length, FILE_BYTES)));
    this.#buffers[turn].set(page, file.bytes);
    file.lengths.push(page.length);
    file.bytes += page.length;
    this.#totalBytes += page.length;
    this.#options.onPage?.(page.length);
    return this.nextPage++;
  }

  /** The pages that `write` adds become one run, in place of any runs among them, if they take at most `mostBytes`. */
  async inOneRun<Result>(mostBytes: number, write: () => Promise<Result>): Promise<Result> {
    if (this.#file.bytes + mostBytes > FILE_BYTES) await this.endFile();
    const [first, start, runs] = [this.nextPage, this.#totalBytes, this.runs.length];
    const result = await write();
    const count = this.nextPage - first;
    if (count > 1 && this.#totalBytes - start <= mostBytes) this.runs.splice(runs, Infinity, { first, count });
    return result;
  }

  /** Starts with these files of another model, whose pages keep their numbers and their `runs`. */
  async keep(folder: string, files: PackFile[], runs: PageRun[] = []): Promise<void> {
    for (const file of files) {
      const [from, to] = [join(folder, file.name), join(this.#folder, file.name)];
      // Pack files never change, so two models can share one.
      await link(from, to).catch(() => copyFile(from, to, constants.COPYFILE_FICLONE));
      this.#files.push(Promise.resolve(file));
      this.nextPage += file.lengths.length;
    }
    this.runs.push(...runs.filter(({ first }) => first < this.nextPage));
  }

  /** The next page starts a new file. Returns the number of files so far. */
  async endFile(): Promise<number> {
    const { bytes, lengths } = this.#file;
    if (bytes === 0) return this.#files.length;
    const contents = { bytes: this.#buffers[this.#files.length % BUFFERS].subarray(0, bytes), lengths };
    const file = this.#thread ? this.#thread.store(contents) : storeFile(this.#folder, contents);
    // A failure is reported by a later call, which awaits this file.
    file.catch(() => {});
    this.#files.push(file);
    this.#file = { bytes: 0, lengths: [] };
    await this.#files.at(this.#options.inBackground ? -BUFFERS : -1);
    return this.#files.length;
  }

  /** Ends the file, and waits until all so far can be read. */
  async written(): Promise<PackFile[]> {
    await this.endFile();
    return Promise.all(this.#files);
  }

  /** Waits for what is being written, so that the folder can be removed. */
  async close(): Promise<void> {
    await Promise.allSettled(this.#files);
    await this.#thread?.close();
  }
}
