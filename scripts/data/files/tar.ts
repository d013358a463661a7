import { appendFileSync } from "node:fs";
import { bytesOf, type DataFile, type FileEntry } from "./data-file.ts";
import type { TempFiles } from "./temp-files.ts";

/** POSIX's mark and GNU's. Each has a zero byte, which text does not. */
const MAGIC = /^ustar( {2})?\0/;

export async function isTar(file: DataFile): Promise<boolean> {
  for await (const bytes of bytesOf(file)) return MAGIC.test(bytes.toString("latin1", 257, 265));
  return false;
}

/** Unpacks the wanted files in one pass, since a tar file has no index. */
export async function tarEntries(
  file: DataFile,
  isWanted: (path: string) => boolean,
  tempFiles: TempFiles,
): Promise<FileEntry[]> {
  const { Parser } = await import("tar");
  const entries: FileEntry[] = [];
  // The parser calls back from within `write` and `end`, so whatever a callback throws comes out of those.
  const parser = new Parser({
    onReadEntry(entry) {
      const { path, type, size } = entry;
      if (type !== "File" || size === 0 || !isWanted(path)) return void entry.resume();
      const unpacked = { name: `${path} in ${file.name}`, path: tempFiles.newPath() };
      entry.on("data", (bytes) => appendFileSync(unpacked.path, bytes));
      entries.push({ path, fetch: async () => unpacked });
    },
    onwarn(_code, cause) {
      throw new Error(`${file.name} is a damaged or incomplete tar file. Fetch it again.`, { cause });
    },
  });
  for await (const bytes of bytesOf(file)) parser.write(bytes);
  parser.end();
  return entries;
}
