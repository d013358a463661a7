import { resolve } from "node:path";
import { type DuckDBDataChunk, DuckDBTableFunction, FLOAT, LIST, listValue, VARCHAR } from "@duckdb/node-api";
import { sqlText, withDuckDb } from "../../data/duckdb.ts";
import type { Matrix } from "../../fit/parts.ts";
import type { Task } from "../../shared/progress.ts";

export const EXPORT_FORMATS = ["parquet", "jsonl"] as const;

export type ExportFormat = (typeof EXPORT_FORMATS)[number];

export interface ExportTable {
  ids: string[];
  vectors: Matrix;
  biases?: Float32Array;
}

const CHUNK_ROWS = 2048;

/** Small row groups, since DuckDB holds a whole one in memory and rows are wide. */
const COPY_OPTIONS: Record<ExportFormat, string> = {
  parquet: "FORMAT parquet, ROW_GROUP_SIZE 16384",
  jsonl: "FORMAT json",
};

/** Streams rows of `{id, features}`, with `bias` where the table has biases. */
export async function writeTable(table: ExportTable, path: string, format: ExportFormat, task: Task): Promise<void> {
  let done = 0;
  const rows = DuckDBTableFunction.create({
    name: "vectors",
    bindFunction(info) {
      info.addResultColumn("id", VARCHAR);
      info.addResultColumn("features", LIST(FLOAT));
      if (table.biases) info.addResultColumn("bias", FLOAT);
    },
    initFunction() {},
    mainFunction(_, chunk) {
      done += fillChunk(chunk, table, done);
      task.update(done);
    },
  });
  await withDuckDb(async (connection) => {
    connection.registerTableFunction(rows);
    await connection.run(`COPY (FROM vectors()) TO ${sqlText(resolve(path))} (${COPY_OPTIONS[format]})`);
  });
}

function fillChunk(chunk: DuckDBDataChunk, { ids, vectors, biases }: ExportTable, start: number): number {
  const count = Math.min(CHUNK_ROWS, ids.length - start);
  chunk.rowCount = count;
  if (count === 0) return 0;
  const values = vectors.read(start, count);
  const features = Array.from({ length: count }, (_, row) =>
    listValue(Array.from(values.subarray(row * vectors.columns, (row + 1) * vectors.columns))),
  );
  chunk.setColumnValues(0, ids.slice(start, start + count));
  chunk.setColumnValues(1, features);
  if (biases) chunk.setColumnValues(2, Array.from(biases.subarray(start, start + count)));
  return count;
}
