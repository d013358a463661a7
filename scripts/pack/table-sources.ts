// Which tables a model has, and what goes into each.
import type { Vector } from "../../src/kernel/scan.ts";
import type { Side, TableName } from "../../src/model/manifest.ts";
import { ROW_FACT_BYTES, wordsPerRow } from "../../src/model/row-page.ts";
import type { ItemContent } from "../fit/content.ts";
import { shrunkMeanOf } from "../fit/rating-stats.ts";
import { sequence, sortedBy } from "../shared/ordering.ts";
import { hasGram, type Matrix, matrixOf, type VectorSet } from "./contents.ts";
import type { PackContext } from "./context.ts";
import { type Encoded, encodeAsCodes, encodeAsFloats, encodeAsSparse, lazyMatrix } from "./encoding.ts";
import type { PackInputs } from "./inputs.ts";
import type { TableSource } from "./table-writer.ts";

/** A row's best products are typically this share of the two lengths multiplied. */
const TYPICAL_COSINE = 0.5;

/** Each source is made when it is called for, so that only one table's codes are in memory at a time. */
export function tableSources(packing: PackContext, inputs: PackInputs): Map<TableName, () => TableSource> {
  const { factors, content, contents, items, stats } = inputs;
  const sources = new Map<TableName, () => TableSource>();
  for (const [name, set] of factors) {
    for (const side of ["items", "users"] as const) {
      sources.set(`${name}-${side}`, () => factorSource(packing, inputs, set, side));
    }
  }
  if (content) sources.set("content-items", () => contentSource(packing, inputs, content));
  const sold = (): Uint32Array => items.byPopularity.filter((item) => item < items.trained);
  if (contents.histories) sources.set("popular-count", () => rankingSource(packing, inputs, sold()));
  if (inputs.rated) {
    const best = (): Uint32Array =>
      sortedBy(
        sold().filter((item) => stats.items.rated[item] > 0),
        (item) => shrunkMeanOf(stats, item),
      );
    sources.set("popular-mean", () => rankingSource(packing, inputs, best()));
  }
  return sources;
}

function encodeDense({ kernel, sizes }: PackContext, matrix: Matrix): Encoded {
  const storedBytes = matrix.rows * (4 * wordsPerRow("f32", matrix.columns) + ROW_FACT_BYTES);
  const small = 4 * matrix.rows * matrix.columns <= sizes.wholeBytes && storedBytes <= sizes.searchBytes;
  return small ? encodeAsFloats(kernel, matrix) : encodeAsCodes(kernel, matrix);
}

function checkFinite(numbers: Float32Array | undefined, idOf: (row: number) => string): void {
  const row = numbers?.findIndex((value) => !Number.isFinite(value)) ?? -1;
  if (row < 0) return;
  throw new Error(`The vector of ${JSON.stringify(idOf(row))} has a value that is too large or not a number.`);
}

function factorSource(packing: PackContext, inputs: PackInputs, set: VectorSet, side: Side): TableSource {
  const members = inputs[side];
  const encoded = encodeDense(packing, set[side]);
  const biases = set.biases?.[side];
  for (const numbers of [encoded.norms, biases]) checkFinite(numbers, (row) => members.ids[row]);
  const queryLength = typicalLength(set[side === "items" ? "users" : "items"]);
  return {
    encoded,
    members,
    indices: sequence(members.trained),
    sequence: members.byPopularity.filter((index) => index < members.trained),
    biases,
    minRatings: members.minRatings,
    scoreBoundOf: (row) =>
      biases ? TYPICAL_COSINE * queryLength * encoded.norms[row] + biases[row] : encoded.norms[row],
    gramBytes: side === "items" && hasGram(set) ? 4 * encoded.rank ** 2 : 0,
    categoryKeys: side === "items" ? inputs.categoryKeys : undefined,
  };
}

function typicalLength(matrix: Matrix): number {
  const rows = Math.min(matrix.rows, 1000);
  return Math.sqrt(matrix.read(0, rows).reduce((sum, value) => sum + value * value, 0) / rows);
}

/** Many items have the same categories, so its rows are numbered by popularity: ties go to the most rated. */
function contentSource(packing: PackContext, inputs: PackInputs, content: ItemContent): TableSource {
  const { items } = inputs;
  const indices = items.byPopularity.filter(content.has);
  const vectorOf = (row: number): Vector => content.vectorOf(indices[row]) as Vector;
  const rank = content.names.length;
  const encoded = content.dense
    ? encodeDense(
        packing,
        lazyMatrix(indices.length, rank, (row, values) => values.set(vectorOf(row).values)),
      )
    : encodeAsSparse(packing.kernel, indices.length, rank, vectorOf);
  checkFinite(encoded.norms, (row) => items.ids[indices[row]]);
  return itemsInOrder(inputs, indices, encoded);
}

/** A fixed ranking, as vectors of rank 1 that hold each item's place from the bottom. Few need more than a page. */
function rankingSource(packing: PackContext, inputs: PackInputs, indices: Uint32Array): TableSource {
  const places = new Float32Array(indices.length).map((_, row) => indices.length - row);
  const encoded = encodeAsFloats(packing.kernel, matrixOf(places, 1));
  return itemsInOrder(inputs, indices, encoded);
}

function itemsInOrder({ items, categoryKeys }: PackInputs, indices: Uint32Array, encoded: Encoded): TableSource {
  return { encoded, members: items, indices, sequence: sequence(indices.length), minRatings: 0, categoryKeys };
}
