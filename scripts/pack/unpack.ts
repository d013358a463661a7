// The inverse of packing. Factors stay on the disk, and are read when they are asked for.

import { join } from "node:path";
import type { Vector } from "../../src/kernel/scan.ts";
import { bucketOfKey, placeOfKey } from "../../src/model/buckets.ts";
import type { FactorName, ModelCard } from "../../src/model/card.ts";
import type { Entry } from "../../src/model/entries.ts";
import { damaged } from "../../src/model/errors.ts";
import type { Manifest, Side } from "../../src/model/manifest.ts";
import { PageDirectory } from "../../src/model/pages.ts";
import { readTastePrior } from "../../src/model/taste-prior.ts";
import { keptColumns } from "../data/attributes/column-notes.ts";
import { withPrivateApart } from "../data/attributes/private-columns.ts";
import type { Timelines } from "../data/events/timelines.ts";
import type { Features } from "../data/tables.ts";
import { lazyMatrix, type Matrix, matrixOf, type VectorSet } from "../fit/parts.ts";
import type { ModelContents } from "./contents.ts";
import { type ModelFolder, pagesOf, readManifest, readRange } from "./folder.ts";
import { entriesOn, forEachEntry } from "./stored-entries.ts";
import { readStoredCatalogue } from "./unpack-catalogue.ts";
import { readHistories } from "./unpack-histories.ts";

export interface StoredContents extends ModelContents {
  card: ModelCard;
}

type ArrayName = FactorName | "variances";

interface StoredSide {
  ids: string[];
  biases: Record<FactorName, Float32Array>;
  matrix(name: ArrayName, columns: number): Matrix;
}

/** Without the counted signals. */
export async function readContents(folder: string): Promise<StoredContents> {
  const model = { folder, manifest: await readManifest(folder) };
  const { timelines, ...trained } = await readTrained(model);
  const { catalogue, hidden } = await readStoredCatalogue(model, entriesOn(model));
  const { notes = {} } = model.manifest.layout.attributes ?? {};
  return {
    ...trained,
    card: model.manifest.card,
    catalogue:
      catalogue.size > 0 ? withPrivateApart(catalogue, keptColumns(notes, catalogue).notes.private) : undefined,
    ...(notes.private && { columnNotes: notes }),
    ...(hidden.size > 0 && { hidden }),
  };
}

/**
 * Reads the factors, histories and features: all but the catalogue and the counted signals. Given the items' `entries`
 * by index, it takes their factors from there, and also reads each user's latest events as `timelines`.
 */
export async function readTrained(
  model: ModelFolder,
  entries?: Entry[],
): Promise<ModelContents & { timelines?: Timelines }> {
  const { folder, manifest } = model;
  const { card, layout } = manifest;
  const indexOfKey = Array.from({ length: layout.items.count }, (): number[] => []);
  const vectors: Vector[] = [];
  const hasFeatures = card.vectors.content?.source === "features";
  const buyers = new Map<string, number>();
  function visit(entry: Entry): void {
    const { id, index } = entry.header;
    if (entry.header.buyers !== undefined) buyers.set(id, entry.header.buyers);
    indexOfKey[bucketOfKey(entry.key)][placeOfKey(entry.key)] = index;
    const content = hasFeatures && entry.content;
    if (content) vectors[index] = { values: content.values.slice(), columns: content.columns?.slice() };
  }
  for (const entry of entries ?? []) visit(entry);
  const items = entries ? sideOfEntries(entries, card.counts.items) : await readSide(folder, manifest, "items", visit);
  const users = await readSide(folder, manifest, "users");
  const itemOfKey = (key: number): number => indexOfKey[bucketOfKey(key)][placeOfKey(key)];
  const [rating, userPrior] = [
    vectorSet(manifest, "rating", users, items),
    await readTastePrior({ layout, pages: pagesOf(model) }),
  ];
  return {
    userIds: users.ids,
    itemIds: items.ids.slice(0, card.counts.items),
    feedback: card.feedback,
    ...(await readHistories(folder, manifest, users.ids, itemOfKey, entries !== undefined)),
    ...(buyers.size > 0 && { buyers }),
    features: hasFeatures ? await readFeatures(model, items.ids, vectors) : undefined,
    taste: vectorSet(manifest, "taste", users, items),
    rating: rating && { ...rating, userPrior },
    scale: card.scale,
    scores: card.scores,
    source: card.source,
    retrained: layout.retrained,
    growing: layout.growing,
  };
}

function sideOfEntries(entries: Entry[], rows: number): StoredSide {
  const biasesOf = (name: FactorName): Float32Array => new Float32Array(rows).map((_, row) => entries[row].bias(name));
  function matrix(name: ArrayName, columns: number): Matrix {
    const values = new Float32Array(rows * columns);
    for (let row = 0; row < rows; row++) values.set(entries[row].floats(name) ?? [], row * columns);
    return matrixOf(values, columns);
  }
  return {
    ids: entries.map(({ header }) => header.id),
    biases: { taste: biasesOf("taste"), rating: biasesOf("rating") },
    matrix,
  };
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
async function readFeatures(model: ModelFolder, ids: string[], vectors: Vector[]): Promise<Features> {
  const names = (await pagesOf(model).read(model.manifest.layout.featureNames as number)).json<string[]>(0);
  const itemIds = ids.filter((_, index) => vectors[index]);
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
