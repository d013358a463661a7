import { Kernel } from "../../src/kernel/kernel.ts";
import { keyOf } from "../../src/model/buckets.ts";
import { Entry } from "../../src/model/entries.ts";
import type { Buckets, Manifest, Side } from "../../src/model/manifest.ts";
import { Parts } from "../../src/model/parts.ts";
import { kernelModule } from "../shared/kernel-module.ts";
import { folderPages } from "./folder.ts";

/** Visits every record, a checked bucket at a time. A record is a view of its page, so its offsets say where it lies. */
export async function forEachRecord(
  folder: string,
  { files }: Manifest,
  { first, count }: Buckets,
  visit: (record: Parts, key: number, page: number) => void,
): Promise<void> {
  const pages = folderPages(folder, files, new Kernel(kernelModule()), 0);
  for (let bucket = 0; bucket < count; bucket++) {
    const parts = await pages.read(first + bucket);
    for (const place of parts.words(0).keys())
      visit(new Parts(parts.bytes(place + 1)), keyOf(bucket, place), first + bucket);
  }
}

export function forEachEntry(
  folder: string,
  manifest: Manifest,
  side: Side,
  visit: (entry: Entry, page: number) => void,
): Promise<void> {
  return forEachRecord(folder, manifest, manifest.layout[side], (record, key, page) =>
    visit(new Entry(key, record), page),
  );
}
