import { basename } from "node:path";
import { folderStorage } from "../../scripts/pack/folder.ts";
import type { ObjectStore } from "../../src/model/object-store.ts";

/** A model folder in the shape of an R2 binding, for counting more reads than are quick to pass through Miniflare. */
export const folderBucket = (folder: string): ObjectStore => ({
  get: async (key, options) =>
    (await folderStorage(folder).read(basename(key), options?.range, (bytes) => ({
      arrayBuffer: async () => new Uint8Array(bytes).buffer,
    }))) ?? null,
});
