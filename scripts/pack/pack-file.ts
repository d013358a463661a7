import { createHash } from "node:crypto";
import { once } from "node:events";
import { writeFile } from "node:fs/promises";
import { extname, join } from "node:path";
import { MessageChannel, Worker } from "node:worker_threads";
import { checksum } from "../../src/kernel/checksum.ts";
import { Kernel } from "../../src/kernel/kernel.ts";
import type { PackFile } from "../../src/model/manifest.ts";
import { kernelModule } from "../shared/kernel-module.ts";
import { THREAD_LIMITS } from "../shared/machine.ts";

/** A pack file is named by its contents, so that two models' files can stand side by side. */
export const PACK_FILE_NAME = /^[0-9a-f]{16}\.pack$/;

/** Pages, end to end. */
export interface FileContents {
  bytes: Uint8Array;
  lengths: number[];
}

let kernel: Kernel | undefined;

export async function storeFile(folder: string, { bytes, lengths }: FileContents): Promise<PackFile> {
  const hash = createHash("sha256");
  let start = 0;
  const checksums = lengths.map((length) => {
    const page = bytes.subarray(start, start + length);
    start += length;
    hash.update(page);
    kernel ??= new Kernel(kernelModule());
    return checksum(kernel, page);
  });
  const sha256 = hash.digest("hex");
  const name = `${sha256.slice(0, 16)}.pack`;
  await writeFile(join(folder, name), bytes, { flush: true });
  return { name, sha256, lengths, checksums };
}

/** Hashes and writes files beside the work of packing. */
export class FileThread {
  readonly #thread: Worker;
  readonly #failed: Promise<never>;

  constructor(folder: string) {
    const entry = new URL(`./file-thread${extname(import.meta.url)}`, import.meta.url);
    this.#thread = new Worker(entry, { workerData: folder, execArgv: [], resourceLimits: THREAD_LIMITS });
    this.#failed = once(this.#thread, "error").then(([error]) => Promise.reject(error));
  }

  /** The bytes must be in shared memory, and stay as they are until it has ended. */
  async store(contents: FileContents): Promise<PackFile> {
    const { port1, port2 } = new MessageChannel();
    this.#thread.postMessage({ contents, reply: port2 }, [port2]);
    const [file] = await Promise.race([once(port1, "message"), this.#failed]).finally(() => port1.close());
    return file;
  }

  async close(): Promise<void> {
    await this.#thread.terminate();
  }
}
