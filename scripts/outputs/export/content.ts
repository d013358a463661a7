// The content that is exported: a model's features or else its categories. Words are too many for a dense table.
import { categoryKey } from "../../../src/model/segment.ts";
import type { Catalogue, Features } from "../../data/tables.ts";
import { lazyMatrix } from "../../fit/parts.ts";
import type { ModelContents } from "../../pack/contents.ts";
import type { ExportTable } from "./table.ts";

export function contentOf({ features, catalogue }: ModelContents): (ExportTable & { names: string[] }) | undefined {
  const table = features ?? (catalogue && categoryFeatures(catalogue));
  if (!table?.names.length) return undefined;
  const { itemIds: ids, names, offsets, columns, values } = table;
  const vectors = lazyMatrix(ids.length, names.length, (row, dense) => {
    for (let entry = offsets[row]; entry < offsets[row + 1]; entry++) dense[columns[entry]] = values[entry];
  });
  return { ids, names, vectors };
}

function categoryFeatures(catalogue: Catalogue): Features {
  const columnOfKey = new Map<string, number>();
  const names: string[] = [];
  const columnOf = (name: string): number => {
    const key = categoryKey(name);
    if (!columnOfKey.has(key)) columnOfKey.set(key, names.push(name) - 1);
    return columnOfKey.get(key) as number;
  };
  const described = [...catalogue].filter(([, { categories }]) => categories.length > 0);
  const offsets = [0];
  const columns: number[] = [];
  for (const [, { categories }] of described) {
    for (const column of new Set(categories.map(columnOf))) columns.push(column);
    offsets.push(columns.length);
  }
  return {
    itemIds: described.map(([id]) => id),
    names,
    offsets: Uint32Array.from(offsets),
    columns: Uint32Array.from(columns),
    values: new Float32Array(columns.length).fill(1),
  };
}
