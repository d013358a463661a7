import { readFile } from "node:fs/promises";
import { MODELS_PREFIX, objectKey } from "../../../src/model/pointer.ts";
import type { Reporter } from "../../shared/progress.ts";
import type { Release } from "./history.ts";
import { type ModelStore, md5Of, type StoredObject } from "./store.ts";

const PARALLEL_UPLOADS = 3;
/** A file that arrives damaged is sent again, but not for ever. */
const MOST_ROUNDS = 3;

export interface ModelFiles {
  version: string;
  modelFormat: number;
  files: { name: string; path: string; size: number }[];
}

/** The MD5 of each file, by name. */
export async function digestFiles({ files }: ModelFiles): Promise<Record<string, string>> {
  const digests: Record<string, string> = {};
  for (const { name, path } of files) digests[name] = md5Of(await readFile(path));
  return digests;
}

/** The files of a version that the bucket lacks, or holds with other bytes. */
export function faultyFiles(
  { version, modelFormat, files }: Pick<Release, "version" | "modelFormat" | "files">,
  stored: StoredObject[],
): string[] {
  const md5ByKey = new Map(stored.map(({ key, md5 }) => [key, md5]));
  return Object.keys(files).filter((file) => md5ByKey.get(objectKey(version, file, modelFormat)) !== files[file]);
}

/** Sends what the bucket lacks, until its own checksums match every file. Returns the bytes sent. */
export async function uploadModel(
  store: ModelStore,
  model: ModelFiles,
  digests: Record<string, string>,
  reporter: Reporter,
): Promise<number> {
  let uploadedBytes = 0;
  for (let round = 0; ; round++) {
    const faulty = faultyFiles({ ...model, files: digests }, await store.list(MODELS_PREFIX));
    if (faulty.length === 0) return uploadedBytes;
    if (round === MOST_ROUNDS) {
      throw new Error(`${faulty[0]} arrived damaged ${MOST_ROUNDS} times, so nothing was published. Try again later.`);
    }
    if (round > 0) reporter.warn(`${faulty.join(", ")} arrived damaged, and will be sent again.`);
    uploadedBytes += await send(
      store,
      { ...model, files: model.files.filter(({ name }) => faulty.includes(name)) },
      reporter,
    );
  }
}

async function send(store: ModelStore, model: ModelFiles, reporter: Reporter): Promise<number> {
  const total = model.files.reduce((sum, { size }) => sum + size, 0);
  const task = reporter.task(`Uploading ${formatBytes(total)}`, total);
  const waiting = [...model.files];
  let done = 0;

  async function sendWaiting(): Promise<void> {
    for (let file = waiting.shift(); file !== undefined; file = waiting.shift()) {
      let sent = 0;
      await store.put(objectKey(model.version, file.name, model.modelFormat), await readFile(file.path), (bytes) => {
        done += bytes - sent;
        sent = bytes;
        task.update(done);
      });
    }
  }

  try {
    await Promise.all(Array.from({ length: PARALLEL_UPLOADS }, sendWaiting));
  } finally {
    waiting.length = 0;
  }
  task.finish();
  return total;
}

export function formatBytes(bytes: number): string {
  return bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} KB` : `${(bytes / 1e6).toFixed(1)} MB`;
}
