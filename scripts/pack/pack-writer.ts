import { createHash } from "node:crypto";
import { constants, createWriteStream } from "node:fs";
import { copyFile, link } from "node:fs/promises";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { checksum } from "../../src/kernel/checksum.ts";
import type { Kernel } from "../../src/kernel/kernel.ts";
import type { PackFile } from "../../src/model/manifest.ts";

const FILE_BYTES = 16_000_000;

/** A pack file is named by its contents, so that two models' files can stand side by side. */
export const PACK_FILE_NAME = /^[0-9a-f]{16}\.pack$/;

/** Numbers pages as they come, and gathers them into files. */
export class PackWriter {
  readonly #folder: string;
  readonly #kernel: Kernel;
  readonly #inBackground: boolean;
  readonly #files: Promise<PackFile>[] = [];
  #pages: Uint8Array[] = [];
  #checksums: number[] = [];
  #bytes = 0;
  /** The number that the next page gets. */
  nextPage = 0;

  /** `inBackground` writes each file on another thread while the next one fills. */
  constructor(folder: string, kernel: Kernel, inBackground: boolean) {
    this.#folder = folder;
    this.#kernel = kernel;
    this.#inBackground = inBackground;
  }

  async add(page: Uint8Array): Promise<number> {
    if (this.#bytes + page.length > FILE_BYTES && this.#bytes > 0) await this.#startFile();
    this.#pages.push(page);
    this.#checksums.push(checksum(this.#kernel, page));
    this.#bytes += page.length;
    return this.nextPage++;
  }

  /** Starts with these files of another model, whose pages keep their numbers. */
  async keep(folder: string, files: PackFile[]): Promise<void> {
    for (const file of files) {
      const [from, to] = [join(folder, file.name), join(this.#folder, file.name)];
      // Pack files never change, so two models can share one.
      await link(from, to).catch(() => copyFile(from, to, constants.COPYFILE_FICLONE));
      this.#files.push(Promise.resolve(file));
      this.nextPage += file.lengths.length;
    }
  }

  /** The next page starts a new file. Returns the number of files so far. */
  async endFile(): Promise<number> {
    if (this.#bytes > 0) await this.#startFile();
    return this.#files.length;
  }

  async finish(): Promise<PackFile[]> {
    await this.endFile();
    return Promise.all(this.#files);
  }

  /** Waits for what is being written, so that the folder can be removed. */
  async abandon(): Promise<void> {
    await Promise.allSettled(this.#files);
  }

  async #startFile(): Promise<void> {
    await this.#files.at(-2);
    const file = this.#write(this.#pages, this.#checksums);
    // A failure is reported by a later call, which awaits this file.
    file.catch(() => {});
    this.#files.push(file);
    [this.#pages, this.#checksums, this.#bytes] = [[], [], 0];
    if (!this.#inBackground) await file;
  }

  async #write(pages: Uint8Array[], checksums: number[]): Promise<PackFile> {
    const hash = pages.reduce((sum, page) => sum.update(page), createHash("sha256")).digest("hex");
    const name = `${hash.slice(0, 16)}.pack`;
    await pipeline(pages, createWriteStream(join(this.#folder, name), { flush: true, highWaterMark: FILE_BYTES }));
    return { name, sha256: hash, lengths: pages.map((page) => page.length), checksums };
  }
}
