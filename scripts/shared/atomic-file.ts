import { mkdir, rename, writeFile } from "node:fs/promises";
import { dirname } from "node:path";

/** Replaces a file whole: a kill or a power cut leaves either the old contents or the new. */
export async function writeAtomically(path: string, contents: string | Iterable<Uint8Array>): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  const partial = `${path}.partial`;
  await writeFile(partial, contents, { flush: true });
  await rename(partial, path);
}
