import { mkdir, open, rename, writeFile } from "node:fs/promises";
import { dirname } from "node:path";

/** Replaces a file whole: a kill or a power cut leaves either the old contents or the new. */
export async function writeAtomically(path: string, contents: string | Iterable<Uint8Array>): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  const partial = `${path}.partial`;
  const file = await open(partial, "w");
  try {
    await writeFile(file, contents);
    await file.sync();
  } finally {
    await file.close();
  }
  await rename(partial, path);
}
