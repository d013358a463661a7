// Content vectors: the features that were given, or else one feature for each category.
import type { Vector } from "../../src/kernel/scan.ts";
import { categoryKey } from "../../src/model/segment.ts";
import type { Catalogue, Features } from "../data/tables.ts";
import type { ModelContents } from "../pack/contents.ts";

/** Past this share of cells filled, a dense row is no larger than a sparse one once it is quantised. */
const DENSE_SHARE = 1 / 4;
/** The kernel takes a shorter vector for zero, and a zero vector is like nothing. */
const SMALLEST_VALUE = 1e-14;

export interface ItemContent {
  source: "features" | "categories";
  names: string[];
  dense: boolean;
  /** The size of all the vectors. */
  bytes: number;
  has(item: number): boolean;
  vectorOf(item: number): Vector | undefined;
}

/** The trained items, then those that only the catalogue or the features know. */
export function allItemIds({ itemIds, catalogue, features }: ModelContents): string[] {
  if (!catalogue && !features) return itemIds;
  const ids = new Set(itemIds);
  for (const id of catalogue?.keys() ?? []) ids.add(id);
  for (const id of features?.itemIds ?? []) ids.add(id);
  return [...ids];
}

export function itemContent({ features, catalogue }: ModelContents, itemIds: string[]): ItemContent | undefined {
  const table = features ?? (catalogue && categoryFeatures(catalogue));
  if (!table) return undefined;
  const { names, offsets, columns, values } = table;
  const rowOfId = new Map<string, number>();
  for (const [row, id] of table.itemIds.entries()) {
    if (values.subarray(offsets[row], offsets[row + 1]).some((value) => Math.abs(value) > SMALLEST_VALUE))
      rowOfId.set(id, row);
  }
  if (rowOfId.size === 0) return undefined;
  const rows = Int32Array.from(itemIds, (id) => rowOfId.get(id) ?? -1);
  const dense = values.length > DENSE_SHARE * rowOfId.size * names.length;

  function vectorOf(item: number): Vector | undefined {
    if (rows[item] < 0) return undefined;
    const [start, end] = [offsets[rows[item]], offsets[rows[item] + 1]];
    if (!dense) return { values: values.subarray(start, end), columns: columns.subarray(start, end) };
    const filled = new Float32Array(names.length);
    for (let entry = start; entry < end; entry++) filled[columns[entry]] = values[entry];
    return { values: filled };
  }

  const bytes = dense ? 4 * rowOfId.size * names.length : 8 * values.length;
  return {
    source: features ? "features" : "categories",
    names,
    dense,
    bytes,
    has: (item) => rows[item] >= 0,
    vectorOf,
  };
}

function categoryFeatures(catalogue: Catalogue): Features {
  const columnOfKey = new Map<string, number>();
  const names: string[] = [];
  const columnOf = (name: string): number => {
    const key = categoryKey(name);
    if (!columnOfKey.has(key)) columnOfKey.set(key, names.push(name) - 1);
    return columnOfKey.get(key) as number;
  };
  const offsets = [0];
  const columns: number[] = [];
  for (const { categories } of catalogue.values()) {
    for (const column of new Set(categories.map(columnOf))) columns.push(column);
    offsets.push(columns.length);
  }
  return {
    itemIds: [...catalogue.keys()],
    names,
    offsets: Uint32Array.from(offsets),
    columns: Uint32Array.from(columns),
    values: new Float32Array(columns.length).fill(1),
  };
}
