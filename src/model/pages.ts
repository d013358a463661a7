import { checksum } from "../kernel/checksum.ts";
import type { Kernel } from "../kernel/kernel.ts";
import { keepFirst, type SizedCache } from "./cache.ts";
import { damaged } from "./errors.ts";
import type { PackFile } from "./manifest.ts";
import { Parts } from "./parts.ts";
import type { ByteRange, Storage } from "./storage.ts";

/** What a cached page costs beyond its bytes: its key, its entry and its views. */
const ENTRY_BYTES = 512;

export interface PageAddress extends ByteRange {
  file: string;
  checksum: number;
}

/** Finds a page's bytes from its number. */
export class PageDirectory {
  readonly #files: { file: PackFile; firstPage: number; offsets: Uint32Array }[] = [];

  constructor(files: PackFile[]) {
    let firstPage = 0;
    for (const file of files) {
      const offsets = new Uint32Array(file.lengths.length);
      for (let page = 1; page < offsets.length; page++) offsets[page] = offsets[page - 1] + file.lengths[page - 1];
      this.#files.push({ file, firstPage, offsets });
      firstPage += offsets.length;
    }
  }

  address(page: number): PageAddress {
    const { file, firstPage, offsets } = this.#files[this.#files.findLastIndex((next) => next.firstPage <= page)];
    const index = page - firstPage;
    return { file: file.name, offset: offsets[index], length: file.lengths[index], checksum: file.checksums[index] };
  }
}

export interface PageSource {
  /** Tells this model's pages from those of others in the cache. */
  version: string;
  directory: PageDirectory;
  storage: Storage;
  cache: SizedCache<Parts>;
  kernel: Kernel;
}

/** Reads checked pages through a cache. A Worker makes one for each request, as it holds reads that are under way. */
export class Pages {
  readonly #source: PageSource;
  readonly #underWay = new Map<number, Promise<Parts>>();

  constructor(source: PageSource) {
    this.#source = source;
  }

  async read(page: number): Promise<Parts> {
    const key = `${this.#source.version}/${page}`;
    const known = this.#source.cache.get(key) ?? this.#underWay.get(page);
    if (known) return known;
    const reading = this.#fetch(page, key).finally(() => this.#underWay.delete(page));
    this.#underWay.set(page, reading);
    return reading;
  }

  async #fetch(page: number, key: string): Promise<Parts> {
    const { directory, storage, cache, kernel } = this.#source;
    const { file, offset, length, checksum: expected } = directory.address(page);
    const accept = (bytes: Uint8Array): Parts => {
      if (bytes.length !== length) throw damaged(`${file} is cut short`);
      if (checksum(kernel, bytes) !== expected) throw damaged(`page ${page} in ${file} fails its checksum`);
      return keepFirst(cache, key, new Parts(bytes), length + ENTRY_BYTES);
    };
    const parts = await storage.read(file, { offset, length }, accept, () => cache.get(key));
    if (!parts) throw damaged(`${file} is missing`);
    return parts;
  }
}
