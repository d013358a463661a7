import { createWriteStream } from "node:fs";
import { stat } from "node:fs/promises";
import { pipeline } from "node:stream/promises";
import StreamZip from "node-stream-zip";
import { checkUnpackedSize } from "../limits.ts";
import type { DataFile, FileEntry } from "./data-file.ts";
import type { TempFiles } from "./temp-files.ts";

export interface Zip {
  name: string;
  /** Of the files that are not empty. */
  paths: string[];
  read(path: string): AsyncGenerator<Buffer>;
}

export async function openZip({ name, path }: DataFile, tempFiles: TempFiles): Promise<Zip> {
  const damaged = (cause: unknown): Error =>
    new Error(`${name} is a damaged, incomplete or encrypted zip file. Fetch it again, or unpack it yourself.`, {
      cause,
    });
  const archive = new StreamZip.async({ file: path, skipEntryNameValidation: true });
  tempFiles.onClose(() => void archive.close().catch(() => {}));
  const entries = await archive.entries().catch((cause) => Promise.reject(damaged(cause)));
  const files = Object.values(entries).filter((entry) => entry.isFile && entry.size > 0);
  checkUnpackedSize(
    name,
    (await stat(path)).size,
    files.reduce((sum, entry) => sum + entry.size, 0),
  );

  async function* read(inner: string): AsyncGenerator<Buffer> {
    try {
      let left = entries[inner].size;
      for await (const chunk of await archive.stream(inner)) {
        left -= chunk.length;
        if (left < 0) break;
        yield chunk as Buffer;
      }
      if (left !== 0) throw new Error(`${inner} does not have the size that the archive declares.`);
    } catch (cause) {
      throw damaged(cause);
    }
  }

  return { name, paths: files.map((entry) => entry.name), read };
}

export function zipEntries(zip: Zip, tempFiles: TempFiles): FileEntry[] {
  return zip.paths.map((inner) => ({
    path: inner.replaceAll("\\", "/"),
    async fetch() {
      const path = tempFiles.newPath();
      await pipeline(zip.read(inner), createWriteStream(path));
      return { name: `${inner} in ${zip.name}`, path };
    },
  }));
}
