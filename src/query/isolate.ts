import { Kernel } from "../kernel/kernel.ts";
import { cacheOf, keepFirst } from "../model/cache.ts";
import { damaged } from "../model/errors.ts";
import { MANIFEST_FILE, type Manifest, parseManifest } from "../model/manifest.ts";
import type { Audience, Model } from "../model/model.ts";
import { PageDirectory, Pages } from "../model/pages.ts";
import { type Parts, textPart } from "../model/parts.ts";
import { ReadClaims } from "../model/read-claims.ts";
import { ReadLimiter } from "../model/read-limiter.ts";
import { type IsolateReads, type Remote, RemoteStorage } from "../model/remote-storage.ts";
import type { Storage } from "../model/storage.ts";
import { Recommender } from "./recommender.ts";

const MEGABYTE = 1_000_000;
/** A parsed manifest takes about this many times the bytes of its text. */
const PARSED_SIZE = 2;

interface OpenManifest extends Manifest {
  directory: PageDirectory;
}

/** All that a Worker keeps between requests: one kernel, and finished values within fixed bounds. */
export class Isolate {
  readonly #module: WebAssembly.Module;
  readonly #manifests = cacheOf<OpenManifest>(6 * MEGABYTE);
  readonly #pages = cacheOf<Parts>(36 * MEGABYTE);
  /** A new isolate reads the most, and has room for it. What is read is held twice until the Cache API has it. */
  readonly #reads: IsolateReads = {
    limiter: new ReadLimiter(() => 10 * MEGABYTE + (this.#pages.maxSize - this.#pages.calculatedSize) / 2),
    claims: new ReadClaims(),
  };
  #kernel?: Kernel;

  constructor(module: WebAssembly.Module) {
    this.#module = module;
  }

  /** The bytes of the caches, of the reads under way and of the kernel's memory. */
  get held(): number {
    const kernel = this.#kernel?.memory.buffer.byteLength ?? 0;
    return this.#manifests.calculatedSize + this.#pages.calculatedSize + this.#reads.limiter.held + kernel;
  }

  /** A recommender for one request. It must not be kept for another. */
  async open(version: string, remote: Remote, audience: Audience = { isOwner: false }): Promise<Recommender> {
    return new Recommender(await this.model(version, remote, audience));
  }

  async model(version: string, remote: Remote, audience: Audience): Promise<Model> {
    this.#kernel ??= new Kernel(this.#module);
    const kernel = this.#kernel;
    const storage = new RemoteStorage(version, remote, this.#reads);
    const { card, layout, directory } =
      this.#manifests.get(version) ?? (await this.#readManifest(version, storage, remote.manifest));
    storage.format = card.format;
    const pages = new Pages({ version, directory, storage, cache: this.#pages, kernel });
    return { card, layout, pages, kernel, exact: false, audience };
  }

  async #readManifest(version: string, storage: Storage, copy?: string): Promise<OpenManifest> {
    const accept = async (bytes: Uint8Array): Promise<OpenManifest> => {
      const manifest = await parseManifest(bytes);
      if (manifest.card.version !== version) throw damaged(`${MANIFEST_FILE} belongs to another version`);
      const open = { ...manifest, directory: new PageDirectory(manifest.files, manifest.layout.runs) };
      return keepFirst(this.#manifests, version, open, bytes.length * PARSED_SIZE);
    };
    const opened =
      (copy && (await accept(textPart(copy)).catch(() => undefined))) ||
      (await storage.read(MANIFEST_FILE, undefined, accept, () => this.#manifests.get(version)));
    if (!opened) throw damaged(`${MANIFEST_FILE} of version ${version} is missing`);
    return opened;
  }
}
