import { Kernel } from "../../src/kernel/kernel.ts";
import { keyOf } from "../../src/model/buckets.ts";
import { Entry } from "../../src/model/entries.ts";
import type { Manifest, Side } from "../../src/model/manifest.ts";
import { Parts } from "../../src/model/parts.ts";
import { kernelModule } from "../kernel-module.ts";
import { folderPages } from "./folder.ts";

/** An entry whose arrays are views of this page, so that their offsets say where they lie in it. */
export interface StoredEntry {
  entry: Entry;
  page: number;
}

/** Every record of one side, a checked bucket at a time. */
export async function* storedEntries(folder: string, manifest: Manifest, side: Side): AsyncGenerator<StoredEntry[]> {
  const pages = folderPages(folder, manifest.files, new Kernel(kernelModule()), 0);
  const { first, count } = manifest.layout[side];
  for (let bucket = 0; bucket < count; bucket++) {
    const page = first + bucket;
    const parts = await pages.read(page);
    yield Array.from(parts.words(0), (_, place) => ({
      entry: new Entry(keyOf(bucket, place), new Parts(parts.bytes(place + 1))),
      page,
    }));
  }
}
