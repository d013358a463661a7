import { checksum } from "../kernel/checksum.ts";
import type { Kernel } from "../kernel/kernel.ts";
import { keepFirst, type SizedCache } from "./cache.ts";
import { damaged } from "./errors.ts";
import type { PackFile, PageRun } from "./manifest.ts";
import { joinParts, type Part, Parts } from "./parts.ts";
import { type FileRange, type JoinedRead, planReads } from "./read-plan.ts";
import type { Storage } from "./storage.ts";

/** What a cached page costs beyond its bytes: its key, its entry and its views. */
const ENTRY_BYTES = 512;

export interface PageAddress extends FileRange {
  page: number;
  checksum: number;
}

/** Finds a page's bytes from its number. */
export class PageDirectory {
  readonly #files: { file: PackFile; firstPage: number; offsets: Uint32Array }[] = [];
  readonly #runs: PageRun[];

  constructor(files: PackFile[], runs: PageRun[] = []) {
    this.#runs = runs;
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
    return {
      page,
      file: file.name,
      offset: offsets[index],
      length: file.lengths[index],
      checksum: file.checksums[index],
    };
  }

  /** The pages that are read together with this one: none, unless it is in a run. */
  runOf(page: number): PageAddress[] {
    const run = this.#runs.find(({ first, count }) => page >= first && page < first + count);
    return run ? Array.from({ length: run.count }, (_, place) => this.address(run.first + place)) : [];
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

  /** Follows from the model's contents, and is shown to nobody. */
  get secret(): string {
    return this.#source.directory.address(0).file;
  }

  async read(page: number): Promise<Parts> {
    return this.#known(page) ?? this.#fetchAll([page], 1)[0];
  }

  /** The same for several different pages. Those that are not cached come in `mostReads` reads, if they lie close. */
  readMany(pages: number[], mostReads: number, mostBytes?: number): Promise<Parts>[] {
    const known = pages.map((page) => this.#known(page));
    const missing = pages.filter((_, place) => !known[place]);
    const fetched = this.#fetchAll(missing, mostReads, mostBytes);
    return pages.map((page, place) => Promise.resolve(known[place] ?? fetched[missing.indexOf(page)]));
  }

  /** Something that is worked out from pages, and cached beside them. Its name must say all that it follows from. */
  async derive(name: string, make: () => Promise<Part[]>): Promise<Parts> {
    const [{ cache }, key] = [this.#source, this.#keyOf(name)];
    const known = cache.get(key);
    if (known) return known;
    // A copy, since a small one would hold a whole slab.
    const bytes = joinParts(await make()).slice();
    return keepFirst(cache, key, new Parts(bytes), bytes.length + key.length + ENTRY_BYTES);
  }

  /** What `readMany` takes with nothing cached. */
  costOf(pages: number[], mostReads: number): { reads: number; bytes: number } {
    const reads = this.#plan(pages, mostReads);
    return { reads: reads.length, bytes: reads.reduce((sum, { length }) => sum + length, 0) };
  }

  #keyOf(page: number | string): string {
    return `${this.#source.version}/${page}`;
  }

  #known(page: number): Parts | Promise<Parts> | undefined {
    return this.#source.cache.get(this.#keyOf(page)) ?? this.#underWay.get(page);
  }

  #plan(pages: number[], mostReads: number, mostBytes?: number): JoinedRead<PageAddress>[] {
    return planReads(
      pages.map((page) => this.#source.directory.address(page)),
      mostReads,
      mostBytes,
    );
  }

  #fetchAll(pages: number[], mostReads: number, mostBytes?: number): Promise<Parts>[] {
    for (const page of pages) if (!this.#underWay.has(page)) this.#startRun(page);
    const rest = pages.filter((page) => !this.#underWay.has(page));
    for (const read of this.#plan(rest, mostReads, mostBytes)) this.#start(read);
    return pages.map((page) => this.#underWay.get(page) as Promise<Parts>);
  }

  /** A read for each of its files. Once a quarter of a run is at hand, a page that the cache has let go is read alone. */
  #startRun(wanted: number): void {
    const { directory, cache } = this.#source;
    const run = directory.runOf(wanted);
    const bytesOf = (pages: PageAddress[]): number => pages.reduce((sum, { length }) => sum + length, 0);
    const atHand = run.filter(({ page }) => cache.has(this.#keyOf(page)) || this.#underWay.has(page));
    if (bytesOf(atHand) >= bytesOf(run) / 4) return;
    for (const file of new Set(run.map((page) => page.file))) {
      const pages = run.filter((page) => page.file === file);
      this.#start({ file, offset: pages[0].offset, length: bytesOf(pages), pages });
    }
  }

  #start(read: JoinedRead<PageAddress>): void {
    const reading = this.#fetch(read);
    for (const [place, { page }] of read.pages.entries()) {
      const own = reading.then((parts) => parts[place]).finally(() => this.#underWay.delete(page));
      // Most of a run's pages are never awaited.
      own.catch(() => {});
      this.#underWay.set(page, own);
    }
  }

  async #fetch({ file, offset, length, pages }: JoinedRead<PageAddress>): Promise<Parts[]> {
    const { storage, cache, kernel } = this.#source;
    const accept = (bytes: Uint8Array): Parts[] => {
      if (bytes.length !== length) throw damaged(`${file} is cut short`);
      return pages.map(({ page, ...address }) => {
        const start = address.offset - offset;
        // A copy, so that a cached page does not hold the whole read.
        const own = pages.length > 1 ? bytes.slice(start, start + address.length) : bytes;
        if (checksum(kernel, own) !== address.checksum) throw damaged(`page ${page} in ${file} fails its checksum`);
        return keepFirst(cache, this.#keyOf(page), new Parts(own), own.length + ENTRY_BYTES);
      });
    };
    const cached = (): Parts[] | undefined => {
      const found = pages.flatMap(({ page }) => cache.get(this.#keyOf(page)) ?? []);
      return found.length === pages.length ? found : undefined;
    };
    const parts = await storage.read(file, { offset, length }, accept, cached);
    if (!parts) throw damaged(`${file} is missing`);
    return parts;
  }
}
