// Turns the integer ids that Spark's ALS needs back into the ids that they stand for.
import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import type { DuckDBListValue } from "@duckdb/node-api";
import { openTable } from "../../data/formats/open-table.ts";
import { filledCells, type Table } from "../../data/formats/table.ts";
import { plainNumber } from "../../data/ids.ts";
import { listed, quoted } from "../../data/wording.ts";
import { scanParts } from "./parquet.ts";
import {
  findIndexers,
  type Indexer,
  isSavedBySpark,
  partFiles,
  type SavedModel,
  type SparkSide,
} from "./saved-model.ts";

export interface Labels {
  source: string;
  /** By integer id. */
  of(key: number): string | undefined;
  /** The id that an indexer with `handleInvalid="keep"` gives to every value that it has not met. */
  unknownKey?: number;
}

/** From the path that was given, or else from the pipeline's own indexer, if it has one for this side. */
export async function findLabels(model: SavedModel, side: SparkSide, path?: string): Promise<Labels | undefined> {
  const { column } = model.sides[side];
  if (path !== undefined && !isSavedBySpark(path)) return readMapping(path, side, column);
  const indexers = path === undefined ? model.indexers : findIndexers(path);
  const outputs = indexers.flatMap((indexer) => indexer.outputs.map((name, position) => ({ indexer, name, position })));
  const writing = (wanted?: string): (typeof outputs)[number] | undefined =>
    outputs.find(({ name }) => name.toLowerCase() === wanted?.toLowerCase());
  const named = writing(column);
  if (named) return readIndexer(named.indexer, named.position);
  if (path === undefined) return undefined;
  const otherSide = side === "user" ? "item" : "user";
  if (writing(model.sides[otherSide].column)) {
    throw new Error(`${path} indexes the model's ${otherSide}s, not its ${side}s. Pass it as --${otherSide}-ids.`);
  }
  if (outputs.length === 1) return readIndexer(outputs[0].indexer, 0);
  const wanted = column ? ` that writes the column ${quoted(column)}` : "";
  throw new Error(`${path} holds no single StringIndexerModel${wanted}. Give --${side}-ids that indexer's own folder.`);
}

async function readIndexer({ folder }: Indexer, position: number): Promise<Labels> {
  let labels: string[] = [];
  // `labels` up to Spark 2.4, and one list for each column in `labelsArray` since.
  await scanParts(join(folder, "data"), "COLUMNS('^labels(Array)?$')", (chunk) => {
    const { items } = chunk.getColumnVector(0).getItem(0) as DuckDBListValue;
    labels = (typeof items[0] === "object" ? (items[position] as DuckDBListValue).items : items).map(String);
  });
  return { source: folder, of: (key) => labels[key], unknownKey: labels.length };
}

async function readMapping(path: string, side: SparkSide, trainedOn?: string): Promise<Labels> {
  if (!existsSync(path)) throw new Error(`${path} does not exist. Check --${side}-ids.`);
  const labels = new Map<number, string>();
  const files = statSync(path).isDirectory() ? partFiles(path).filter((part) => statSync(part).size > 0) : [path];
  for (const file of files) {
    const table = await openTable({ name: file, path: file }, {}, ["index", "id", trainedOn ?? "index"]);
    if (table.head.length === 0) continue;
    const columns = mappingColumns(table, trainedOn);
    for await (const rows of table.rows(columns)) {
      for (const { cells, line, fault } of rows) {
        const [index = "", id] = columns.map((column) => cells[column]);
        if (fault || !isIndex(index) || !id)
          throw new Error(`Line ${line} of ${file} is not an index and an id. Mend it.`);
        const earlier = labels.get(Number(index)) ?? id;
        if (earlier !== id) throw new Error(`${path} gives the index ${index} to ${listed([earlier, id])}. Keep one.`);
        labels.set(Number(index), id);
      }
    }
  }
  return { source: path, of: (key) => labels.get(key) };
}

function isIndex(cell: string): boolean {
  return /^-?(0|[1-9]\d*)$/.test(plainNumber(cell)) && Math.abs(Number(cell)) <= 2 ** 31;
}

/** The index is the only column of integers, or is known by its name. The id is the other column, or is named `id`. */
function mappingColumns({ file, names, head }: Table, trainedOn?: string): [index: number, id: number] {
  const all = names.map((_, column) => column);
  const integers = all.filter((column) => filledCells(head, column).every(isIndex));
  const only = (columns: number[]): number | undefined => (columns.length === 1 ? columns[0] : undefined);
  const index =
    only(integers.filter((column) => /(index|idx)$/i.test(names[column]))) ??
    only(integers.filter((column) => names[column] === trainedOn)) ??
    only(integers);
  const others = all.filter((column) => column !== index);
  const id = only(others) ?? only(others.filter((column) => names[column].toLowerCase() === "id"));
  if (index !== undefined && id !== undefined) return [index, id];
  throw new Error(
    `Cannot tell which columns of ${file.name} hold Spark's integer and your own id. Name them "index" and "id".`,
  );
}

export function restoreIds(keys: number[], labels: Labels | undefined, side: SparkSide): string[] {
  const ids = keys.map((key) => {
    const id = labels ? labels.of(key) : String(key);
    if (id !== undefined) return id;
    throw new Error(
      `${labels?.source} has no id for the model's ${side} ${key}. Give --${side}-ids what training used.`,
    );
  });
  const sorted = ids.toSorted();
  const twice = sorted.find((id, index) => id === sorted[index + 1]);
  if (twice === undefined) return ids;
  const remedy = labels ? `Check ${labels.source}, and that` : "Check that";
  throw new Error(
    `Two of the model's ${side}s have the id ${quoted(twice)}. ${remedy} the folder holds only one save.`,
  );
}
