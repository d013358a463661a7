// Which tables a model has, and what goes into each.

import type { Side, TableName } from "../../src/model/manifest.ts";
import { ROW_FACT_BYTES, wordsPerRow } from "../../src/model/row-page.ts";
import type { ItemTable } from "../fit/parts.ts";
import { hasGram, type Matrix, type VectorSet } from "../fit/parts.ts";
import { sequence } from "../shared/ordering.ts";
import type { PackContext } from "./context.ts";
import { type Encoded, encodeAsCodes, encodeAsFloats, encodeAsSparse } from "./encoding.ts";
import type { PackInputs } from "./inputs.ts";
import type { TableSource } from "./table-writer.ts";

/** A row's best products are typically this share of the two lengths multiplied. */
const TYPICAL_COSINE = 0.5;

/** Each source is made when it is called for, so that only one table's codes are in memory at a time. */
export function tableSources(packing: PackContext, inputs: PackInputs): Map<TableName, () => TableSource> {
  const { factors, tables } = inputs;
  const sources = new Map<TableName, () => TableSource>();
  for (const [name, set] of factors) {
    for (const side of ["items", "users"] as const) {
      sources.set(`${name}-${side}`, () => factorSource(packing, inputs, set, side));
    }
  }
  for (const [name, table] of Object.entries(tables)) {
    if (table) sources.set(name as TableName, () => itemSource(packing, inputs, table));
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
    positions:
      side === "items" && set === inputs.contents.taste ? inputs.contents.signals?.counted.positions : undefined,
    categoryKeys: side === "items" ? inputs.categoryKeys : undefined,
  };
}

function typicalLength(matrix: Matrix): number {
  const rows = Math.min(matrix.rows, 1000);
  return Math.sqrt(matrix.read(0, rows).reduce((sum, value) => sum + value * value, 0) / rows);
}

function itemSource(packing: PackContext, inputs: PackInputs, table: ItemTable): TableSource {
  const { items: indices, vectors } = table;
  const encodeRows = (): Encoded => {
    if ("vectorOf" in vectors) return encodeAsSparse(packing.kernel, indices.length, vectors.columns, vectors.vectorOf);
    // Quantised rows are rescored from the items' records, which hold the content vectors and no other fitter's.
    return table === inputs.content ? encodeDense(packing, vectors) : encodeAsFloats(packing.kernel, vectors);
  };
  const encoded = encodeRows();
  checkFinite(encoded.norms, (row) => inputs.items.ids[indices[row]]);
  const { items: members, categoryKeys } = inputs;
  return { encoded, members, indices, sequence: sequence(indices.length), minRatings: 0, categoryKeys };
}
