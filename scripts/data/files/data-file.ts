import { createReadStream } from "node:fs";
import { open } from "node:fs/promises";
import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import { checkUnpackedSize } from "../limits.ts";

/** One table on the local disk. */
export interface DataFile {
  /** What the user knows it as. */
  name: string;
  path: string;
  /** Set for a workbook's sheet, which `path` holds as CSV. */
  sheet?: boolean;
  /** The columns and values that its folders name, as in `year=2024/part-0.parquet`. */
  partition?: [name: string, value: string][];
  /** Finds a file that lay beside this one, by its name, such as the names of a genome's tags. */
  sibling?(name: RegExp): Promise<DataFile | undefined>;
}

/** A file in a folder, an archive or a workbook. Only those that are fetched get unpacked. */
export interface FileEntry {
  /** Its path inside, with forward slashes. */
  path: string;
  fetch(): Promise<DataFile>;
}

export type Container = "gzip" | "zip" | "parquet" | "plain";

const SIGNATURES: [Container, string][] = [
  ["gzip", "\x1f\x8b"],
  ["zip", "PK\x03\x04"],
  ["zip", "PK\x05\x06"],
  ["parquet", "PAR1"],
];

const UNSUPPORTED: [signature: string, what: string, remedy: string][] = [
  ["\xd0\xcf\x11\xe0", "an old or password-protected Excel workbook", "Save it as xlsx or CSV."],
  ["BZh91AY", "compressed with bzip2", "Unpack it first."],
  ["\xfd7zXZ", "compressed with xz", "Unpack it first."],
  ["\x28\xb5\x2f\xfd", "compressed with Zstandard", "Unpack it first."],
  ["7z\xbc\xaf", "a 7-Zip archive", "Unpack it first."],
  ["Rar!", "a RAR archive", "Unpack it first."],
  ["SQLite format 3", "an SQLite database", "Export the table as CSV."],
  ["version https://git-lfs", "a Git LFS pointer, not the data", "Run `git lfs pull`."],
];

const CHUNK_BYTES = 2 ** 18;

/** Goes by a file's first bytes, since downloads and standard input have no extension to trust. */
export async function containerOf(file: DataFile): Promise<Container> {
  const handle = await open(file.path);
  const { buffer } = await handle.read(Buffer.alloc(32), 0, 32, 0).finally(() => handle.close());
  const start = buffer.toString("latin1");
  const unsupported = UNSUPPORTED.find(([signature]) => start.startsWith(signature));
  if (unsupported) throw new Error(`${file.name} is ${unsupported[1]}. ${unsupported[2]}`);
  return SIGNATURES.find(([, signature]) => start.startsWith(signature))?.[0] ?? "plain";
}

/** A file's bytes, gunzipped where need be. `onProgress` gets the number of bytes taken from the disk. */
export async function* bytesOf(file: DataFile, onProgress?: (bytes: number) => void): AsyncGenerator<Buffer> {
  const gzipped = (await containerOf(file)) === "gzip";
  const disk = createReadStream(file.path, { highWaterMark: CHUNK_BYTES });
  const gunzip = gzipped ? pipeline(disk, createGunzip({ chunkSize: CHUNK_BYTES }), () => {}) : undefined;
  let unpacked = 0;
  try {
    for await (const chunk of gunzip ?? disk) {
      unpacked += chunk.length;
      if (gunzip) checkUnpackedSize(file.name, gunzip.bytesWritten, unpacked);
      onProgress?.(disk.bytesRead);
      yield chunk;
    }
  } catch (cause) {
    if (!(cause as NodeJS.ErrnoException).code?.startsWith("Z_")) throw cause;
    throw new Error(`${file.name} is a damaged or incomplete gzip file. Fetch it again.`, { cause });
  }
}
