import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { damaged } from "../../../src/model/errors.ts";
import { MANIFEST_FILE } from "../../../src/model/manifest.ts";
import { objectKey } from "../../../src/model/pointer.ts";
import { type ModelFolder, publishedFiles, readManifest } from "../../pack/folder.ts";
import type { Reporter } from "../../shared/progress.ts";
import type { ModelStore } from "./store.ts";

/** Makes a model folder of a published version, and checks it. */
export async function downloadModel(
  store: ModelStore,
  version: string,
  folder: string,
  reporter: Reporter,
): Promise<ModelFolder> {
  async function download(name: string, format?: number): Promise<void> {
    const bytes = await store.readBytes(objectKey(version, name, format));
    if (!bytes) throw damaged(`${name} of version ${version} is missing from the bucket`);
    await writeFile(join(folder, name), bytes);
  }
  await mkdir(folder, { recursive: true });
  await download(MANIFEST_FILE);
  const manifest = await readManifest(folder);
  const task = reporter.task(`Downloading version ${version}`, manifest.files.length);
  for (const [done, { name }] of manifest.files.entries()) {
    await download(name, manifest.card.format);
    task.update(done + 1);
  }
  await publishedFiles(folder);
  task.finish();
  return { folder, manifest };
}
