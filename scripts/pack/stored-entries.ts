import { keyOf } from "../../src/model/buckets.ts";
import { Entry } from "../../src/model/entries.ts";
import type { Buckets, Manifest, Side } from "../../src/model/manifest.ts";
import { Parts } from "../../src/model/parts.ts";

import { type ModelFolder, pagesOf } from "./folder.ts";

/** Visits every record, a checked bucket at a time. A record is a view of its page, so its offsets say where it lies. */
export async function forEachRecord(
  folder: string,
  manifest: Manifest,
  { first, count }: Buckets,
  visit: (record: Parts, key: number, page: number) => void,
): Promise<void> {
  const pages = pagesOf({ folder, manifest });
  for (let bucket = 0; bucket < count; bucket++) {
    const parts = await pages.read(first + bucket);
    for (const [place, record] of parts.from(1).entries())
      visit(new Parts(record), keyOf(bucket, place), first + bucket);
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

/** Visits every item's record, whether from the disk or from memory. */
export type ItemEntries = (visit: (entry: Entry) => void) => Promise<void>;

export const entriesOn =
  ({ folder, manifest }: ModelFolder): ItemEntries =>
  (visit) =>
    forEachEntry(folder, manifest, "items", visit);

export const entriesIn =
  (entries: Entry[]): ItemEntries =>
  async (visit) => {
    for (const entry of entries) visit(entry);
  };

/** By index. They hold all their pages in memory. */
export async function readItemEntries(model: ModelFolder): Promise<Entry[]> {
  const { items, unratedItems } = model.manifest.card.counts;
  const entries = new Array<Entry>(items + unratedItems);
  await entriesOn(model)((entry) => {
    entries[entry.header.index] = entry;
  });
  return entries;
}
