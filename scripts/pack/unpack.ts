// The inverse of packing. Factors stay on the disk, and are read when they are asked for.
import { join } from "node:path";
import { Kernel } from "../../src/kernel/kernel.ts";
import { addToDense, type Vector } from "../../src/kernel/scan.ts";
import { type AliasRecord, canonicalId } from "../../src/model/aliases.ts";
import { bucketOfKey, placeOfKey } from "../../src/model/buckets.ts";
import type { FactorName, ModelCard } from "../../src/model/card.ts";
import type { Entry } from "../../src/model/entries.ts";
import { damaged } from "../../src/model/errors.ts";
import type { Manifest, Side } from "../../src/model/manifest.ts";
import { PageDirectory } from "../../src/model/pages.ts";
import type { Catalogue, CatalogueItem, Features } from "../data/tables.ts";
import type { Matrix, VectorSet } from "../fit/parts.ts";
import { lazyMatrix } from "../fit/parts.ts";
import { kernelModule } from "../shared/kernel-module.ts";
import type { ModelContents } from "./contents.ts";
import { folderPages, readManifest, readRange } from "./folder.ts";
import { forEachEntry, forEachRecord } from "./stored-entries.ts";
import { readHistories } from "./unpack-histories.ts";

export interface StoredContents extends ModelContents {
  card: ModelCard;
  /** The items that have content vectors, whether from features or from categories. */
  content?: { itemIds: string[]; names: string[]; vectors: Matrix };
}

type ArrayName = FactorName | "variances";

interface StoredSide {
  ids: string[];
  biases: Record<FactorName, Float32Array>;
  matrix(name: ArrayName, columns: number): Matrix;
}

export async function readContents(folder: string): Promise<StoredContents> {
  const manifest = await readManifest(folder);
  const { card, layout } = manifest;
  const indexOfKey = Array.from({ length: layout.items.count }, (): number[] => []);
  const described: [string, CatalogueItem][] = [];
  const vectors: Vector[] = [];
  const items = await readSide(folder, manifest, "items", (entry) => {
    const { id, index, title, categories } = entry.header;
    indexOfKey[bucketOfKey(entry.key)].push(index);
    if (categories)
      described[index] = [id, { ...(title !== undefined && { title }), categories, details: entry.details }];
    const { content } = entry;
    if (content) vectors[index] = { values: content.values.slice(), columns: content.columns?.slice() };
  });
  const users = await readSide(folder, manifest, "users");

  const content = await readContent(folder, manifest, items.ids, vectors);
  const catalogue = new Map(described.filter(Boolean));
  await restoreAliases(folder, manifest, catalogue);
  return {
    card,
    userIds: users.ids,
    itemIds: items.ids.slice(0, card.counts.items),
    feedback: card.feedback,
    histories: await readHistories(folder, manifest, users.ids, (key) => indexOfKey[bucketOfKey(key)][placeOfKey(key)]),
    catalogue: catalogue.size > 0 ? catalogue : undefined,
    features: content && card.vectors.content?.source === "features" ? featuresOf(content, vectors) : undefined,
    content,
    taste: vectorSet(manifest, "taste", users, items),
    rating: vectorSet(manifest, "rating", users, items),
    scale: card.scale,
    scores: card.scores,
    source: card.source,
  };
}

async function restoreAliases(folder: string, manifest: Manifest, catalogue: Catalogue): Promise<void> {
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

async function readSide(
  folder: string,
  manifest: Manifest,
  side: Side,
  visit?: (entry: Entry) => void,
): Promise<StoredSide> {
  const rows = manifest.card.counts[side];
  const ids = new Array<string>(rows + (side === "items" ? manifest.card.counts.unratedItems : 0));
  const biases = { taste: new Float32Array(rows), rating: new Float32Array(rows) };
  const pages = new Uint32Array(rows);
  const offsets = { taste: new Uint32Array(rows), rating: new Uint32Array(rows), variances: new Uint32Array(rows) };
  await forEachEntry(folder, manifest, side, (entry, page) => {
    const { id, index } = entry.header;
    ids[index] = id;
    visit?.(entry);
    if (index >= rows) return;
    pages[index] = page;
    for (const name of ["taste", "rating"] as const) biases[name][index] = entry.bias(name);
    for (const name of ["taste", "rating", "variances"] as const)
      offsets[name][index] = entry.floats(name)?.byteOffset ?? 0;
  });
  const directory = new PageDirectory(manifest.files);
  const matrix = (name: ArrayName, columns: number): Matrix =>
    lazyMatrix(rows, columns, (row, values) => {
      const { file, offset } = directory.address(pages[row]);
      const bytes = readRange(join(folder, file), { offset: offset + offsets[name][row], length: values.byteLength });
      if (bytes.length < values.byteLength) throw damaged(`${file} is cut short`);
      values.set(new Float32Array(bytes.buffer));
    });
  return { ids, biases, matrix };
}

function vectorSet(
  { card, layout }: Manifest,
  name: FactorName,
  users: StoredSide,
  items: StoredSide,
): VectorSet | undefined {
  if (!card.vectors[name]) return undefined;
  const { rank, settings, objective } = card.vectors[name];
  const mean = layout.factors[name]?.mean;
  return {
    users: users.matrix(name, rank),
    items: items.matrix(name, rank),
    biases: mean === undefined ? undefined : { mean, users: users.biases[name], items: items.biases[name] },
    itemVariances: objective?.method === "variational" ? items.matrix("variances", rank) : undefined,
    objective,
    settings,
  };
}

/** `vectors` are by item, with gaps. */
async function readContent(
  folder: string,
  manifest: Manifest,
  ids: string[],
  vectors: Vector[],
): Promise<StoredContents["content"]> {
  const page = manifest.layout.featureNames;
  if (page === undefined) return undefined;
  const names = (await folderPages(folder, manifest.files, new Kernel(kernelModule())).read(page)).json<string[]>(0);
  const rows = vectors.filter(Boolean);
  return {
    itemIds: ids.filter((_, index) => vectors[index]),
    names,
    vectors: lazyMatrix(rows.length, names.length, (row, values) => addToDense(values, rows[row], 1)),
  };
}

function featuresOf({ itemIds, names }: { itemIds: string[]; names: string[] }, vectors: Vector[]): Features {
  const rows = vectors.filter(Boolean);
  const offsets = new Uint32Array(rows.length + 1);
  for (const [row, { values }] of rows.entries()) offsets[row + 1] = offsets[row] + values.length;
  const [columns, values] = [new Uint32Array(offsets[rows.length]), new Float32Array(offsets[rows.length])];
  const everyColumn = Uint32Array.from(names.keys());
  for (const [row, vector] of rows.entries()) {
    columns.set(vector.columns ?? everyColumn, offsets[row]);
    values.set(vector.values, offsets[row]);
  }
  return { itemIds, names, offsets, columns, values };
}
