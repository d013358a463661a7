// Reads a model folder's files.
import { createHash } from "node:crypto";
import { closeSync, createReadStream, existsSync, openSync, readFileSync, readSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { Kernel } from "../../src/kernel/kernel.ts";
import { cacheOf } from "../../src/model/cache.ts";
import type { ModelCard } from "../../src/model/card.ts";
import { damaged } from "../../src/model/errors.ts";
import { MANIFEST_FILE, type Manifest, type PackFile, parseManifest, sha256 } from "../../src/model/manifest.ts";
import { PageDirectory, Pages } from "../../src/model/pages.ts";
import type { ByteRange, Storage } from "../../src/model/storage.ts";
import { kernelModule } from "../shared/kernel-module.ts";
import { PACK_FILE_NAME } from "./pack-file.ts";

/** Enough to keep a large table between exact scans. */
const CACHE_BYTES = 2 ** 30;

export interface ModelFolder {
  folder: string;
  manifest: Manifest;
}

export interface PublishedFile {
  name: string;
  path: string;
  size: number;
  sha256: string;
}

/** A range past the end of the file comes back short. */
export function readRange(path: string, { offset, length }: ByteRange): Uint8Array {
  const file = openSync(path, "r");
  try {
    const bytes = Buffer.allocUnsafeSlow(length);
    return new Uint8Array(bytes.buffer, 0, readSync(file, bytes, 0, length, offset));
  } finally {
    closeSync(file);
  }
}

export function folderStorage(folder: string): Storage {
  return {
    async read(file, range, accept) {
      const path = join(folder, file);
      if (!existsSync(path)) return undefined;
      return accept(range ? readRange(path, range) : readFileSync(path));
    },
  };
}

export function folderPages(
  folder: string,
  files: PackFile[],
  kernel: Kernel,
  cacheBytes: number = CACHE_BYTES,
): Pages {
  const directory = new PageDirectory(files);
  return new Pages({
    version: "",
    directory,
    storage: folderStorage(folder),
    cache: cacheOf(cacheBytes),
    kernel,
  });
}

/** For reading each page once. */
export function pagesOf({ folder, manifest }: ModelFolder): Pages {
  return folderPages(folder, manifest.files, new Kernel(kernelModule()), 0);
}

async function readManifestFile(folder: string): Promise<{ manifest: Manifest; bytes: Uint8Array }> {
  const read = await folderStorage(folder).read(MANIFEST_FILE, undefined, async (bytes) => ({
    manifest: await parseManifest(bytes),
    bytes,
  }));
  if (!read)
    throw new Error(`There is no model in ${folder}. Make one with \`edge-als train\`, or name it with --model.`);
  // Names become paths, and a folder may have come from anyone.
  if (read.manifest.files.some(({ name }) => !PACK_FILE_NAME.test(name)))
    throw damaged("it names a file outside itself");
  return read;
}

export async function readManifest(folder: string): Promise<Manifest> {
  return (await readManifestFile(folder)).manifest;
}

export async function readCard(folder: string): Promise<ModelCard> {
  return (await readManifest(folder)).card;
}

/** One of the model's `localFiles`, or `undefined` if it has none by that name. */
export async function readLocalFile(folder: string, name: string): Promise<unknown> {
  const path = join(folder, name);
  if (!(await readManifest(folder)).localFiles.includes(name) || !existsSync(path)) return undefined;
  try {
    return JSON.parse(await readFile(path, "utf8"));
  } catch {
    throw damaged(`${name} is not JSON`);
  }
}

export async function readLocalFiles({ folder, manifest }: ModelFolder): Promise<Record<string, unknown>> {
  const names = manifest.localFiles.filter((name) => name === basename(name));
  return Object.fromEntries(await Promise.all(names.map(async (name) => [name, await readLocalFile(folder, name)])));
}

/** The files that make up a published model, the manifest last. Each has been checked against its hash. */
export async function publishedFiles(
  folder: string,
): Promise<Pick<Manifest, "card" | "layout"> & { files: PublishedFile[] }> {
  const { manifest, bytes } = await readManifestFile(folder);
  const files: PublishedFile[] = [];
  for (const { name, lengths, sha256: expected } of manifest.files) {
    const path = join(folder, name);
    if (!existsSync(path)) throw damaged(`${name} is missing`);
    const hash = createHash("sha256");
    for await (const chunk of createReadStream(path, { highWaterMark: 2 ** 20 })) hash.update(chunk);
    if (hash.digest("hex") !== expected) throw damaged(`${name} fails its checksum`);
    files.push({ name, path, size: lengths.reduce((sum, length) => sum + length, 0), sha256: expected });
  }
  files.push({
    name: MANIFEST_FILE,
    path: join(folder, MANIFEST_FILE),
    size: bytes.length,
    sha256: await sha256(bytes),
  });
  return { card: manifest.card, layout: manifest.layout, files };
}
