import { type FileHandle, open } from "node:fs/promises";
import { bytesOf, type DataFile, type FileEntry } from "./data-file.ts";
import type { TempFiles } from "./temp-files.ts";

const BLOCK = 512;

export async function isTar(file: DataFile): Promise<boolean> {
  for await (const bytes of bytesOf(file))
    return /^ustar[\0 ]/.test(bytes.toString("latin1", 257, 263)) && bytes[99] === 0;
  return false;
}

/** Unpacks the wanted files in one pass, since a tar file has no index. */
export async function tarEntries(
  file: DataFile,
  isWanted: (path: string) => boolean,
  tempFiles: TempFiles,
): Promise<FileEntry[]> {
  const entries: FileEntry[] = [];
  let held: Buffer = Buffer.alloc(0);
  let [content, padding] = [0, 0];
  let output: FileHandle | undefined;
  try {
    for await (const chunk of bytesOf(file)) {
      held = Buffer.concat([held, chunk]);
      while (held.length >= (content + padding > 0 ? 1 : BLOCK)) {
        if (content + padding > 0) {
          const taken = held.subarray(0, content || padding);
          if (content > 0) await output?.writeFile(taken);
          [content, padding] = content > 0 ? [content - taken.length, padding] : [0, padding - taken.length];
          held = held.subarray(taken.length);
          continue;
        }
        const { path, size, isFile } = headerOf(held);
        [content, padding, held] = [size, (BLOCK - (size % BLOCK)) % BLOCK, held.subarray(BLOCK)];
        await output?.close();
        output = undefined;
        if (!isFile || size === 0 || !isWanted(path)) continue;
        const unpacked = { name: `${path} in ${file.name}`, path: tempFiles.newPath() };
        output = await open(unpacked.path, "w");
        entries.push({ path, fetch: async () => unpacked });
      }
    }
  } finally {
    await output?.close();
  }
  if (content > 0) throw new Error(`${file.name} is an incomplete tar file. Fetch it again.`);
  return entries;
}

function headerOf(block: Buffer): { path: string; size: number; isFile: boolean } {
  const field = (start: number, length: number): string => block.toString("utf8", start, start + length).split("\0")[0];
  // Sizes from 8 GiB up are in binary, and marked by their first bit.
  const size = block[124] & 0x80 ? block.readUIntBE(130, 6) : Math.max(Number.parseInt(field(124, 12), 8) || 0, 0);
  return { path: field(0, 100), size, isFile: ["0", ""].includes(field(156, 1)) };
}
