// Content vectors: the features that were given, or else the catalogue's words, categories and attributes.
import type { Vector } from "../../src/kernel/scan.ts";
import type { ContentCard } from "../../src/model/card.ts";
import type { FitInputs } from "./fitter.ts";
import { type ItemTable, lazyMatrix } from "./parts.ts";
import { wordVectorsOf } from "./word-vectors.ts";

/** Past this share of cells filled, a dense row is no larger than a sparse one once it is quantised. */
const DENSE_SHARE = 1 / 4;
/** The kernel takes a shorter vector for zero, and a zero vector is like nothing. */
const SMALLEST_VALUE = 1e-14;

/** Items' records hold these vectors too, for histories and similar items. */
export interface ItemContent extends ItemTable {
  source: ContentCard["source"];
  names: string[];
  /** The size of all the vectors. */
  bytes: number;
  has(item: number): boolean;
  vectorOf(item: number): Vector | undefined;
}

export function fitContent({
  features,
  catalogue,
  itemIds,
  byPopularity,
}: Pick<FitInputs, "features" | "catalogue" | "itemIds" | "byPopularity">): {
  "content-items"?: ItemContent;
} {
  const words = !features && catalogue ? wordVectorsOf(catalogue) : undefined;
  const table = features ?? words;
  if (!table) return {};
  const { names, offsets, columns, values } = table;
  const rowOfId = new Map<string, number>();
  for (const [row, id] of table.itemIds.entries()) {
    if (values.subarray(offsets[row], offsets[row + 1]).some((value) => Math.abs(value) > SMALLEST_VALUE))
      rowOfId.set(id, row);
  }
  if (rowOfId.size === 0) return {};
  const rows = Int32Array.from(itemIds, (id) => rowOfId.get(id) ?? -1);
  const dense = !words && values.length > DENSE_SHARE * rowOfId.size * names.length;
  const has = (item: number): boolean => rows[item] >= 0;

  function vectorOf(item: number): Vector | undefined {
    if (!has(item)) return undefined;
    const [start, end] = [offsets[rows[item]], offsets[rows[item] + 1]];
    if (!dense) return { values: values.subarray(start, end), columns: columns.subarray(start, end) };
    const filled = new Float32Array(names.length);
    for (let entry = start; entry < end; entry++) filled[columns[entry]] = values[entry];
    return { values: filled };
  }

  const bytes = dense ? 4 * rowOfId.size * names.length : 8 * values.length;
  // Ties go to the most rated.
  const items = byPopularity.filter(has);
  const vectorOfRow = (row: number): Vector => vectorOf(items[row]) as Vector;
  const vectors = dense
    ? lazyMatrix(items.length, names.length, (row, filled) => filled.set(vectorOfRow(row).values))
    : { columns: names.length, vectorOf: vectorOfRow };
  const source = words ? (words.hasWords ? "words" : "categories") : "features";
  return { "content-items": { items, vectors, source, names, bytes, has, vectorOf } };
}
