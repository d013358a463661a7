// The catalogue that a model holds, as it stands after any changes of details. The private ones are among them.
import { type AliasRecord, canonicalId } from "../../src/model/aliases.ts";
import { applyChanges, type DetailChanges, decodeChanges } from "../../src/model/detail-changes.ts";
import type { Catalogue, CatalogueItem } from "../data/tables.ts";
import { type ModelFolder, pagesOf } from "./folder.ts";
import { forEachRecord, type ItemEntries } from "./stored-entries.ts";

export interface StoredCatalogue {
  catalogue: Catalogue;
  hidden: Set<string>;
}

export async function readStoredCatalogue(model: ModelFolder, forEachItem: ItemEntries): Promise<StoredCatalogue> {
  const changes = await readDetailChanges(model);
  const described: [string, CatalogueItem][] = [];
  const hidden = new Set<string>();
  await forEachItem((entry) => {
    const { id, index, title, categories } = entry.header;
    const details = applyChanges(entry.details, changes.get(entry.key) ?? []);
    if (entry.header.hidden) hidden.add(id);
    if (categories || details.length > 0)
      described[index] = [id, { ...(title !== undefined && { title }), categories: categories ?? [], details }];
  });
  const catalogue = new Map(described.filter(Boolean));
  await restoreAliases(model, catalogue);
  return { catalogue, hidden };
}

/** By the items' keys. */
export async function readDetailChanges(model: ModelFolder): Promise<Map<number, DetailChanges>> {
  const { first = 0, count = 0 } = model.manifest.layout.detailChanges ?? {};
  const [changes, pages] = [new Map<number, DetailChanges>(), pagesOf(model)];
  for (let page = first; page < first + count; page++) {
    const { keys, changesAt } = decodeChanges(await pages.read(page));
    for (const [row, key] of keys.entries()) changes.set(key, changesAt(row));
  }
  return changes;
}

async function restoreAliases({ folder, manifest }: ModelFolder, catalogue: Catalogue): Promise<void> {
  const buckets = manifest.layout.aliases?.items;
  if (!buckets) return;
  await forEachRecord(folder, manifest, buckets, (record) => {
    const { id, to } = record.json<AliasRecord>(0);
    const item = catalogue.get(to[0]);
    if (!item || canonicalId("items", to[0]) === id) return;
    item.aliases ??= [];
    item.aliases.push(id);
  });
}
