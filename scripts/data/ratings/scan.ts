// The fast way through Parquet and regular JSON Lines: DuckDB parses it on every core, and hands over whole columns.
import type { DuckDBDataChunk } from "@duckdb/node-api";
import { streamChunks, withDuckDb } from "../duckdb.ts";
import { filledCells, type SqlScan, type Table } from "../formats/table.ts";
import { type CellReaders, MOST_REMEMBERED } from "./cell-readers.ts";
import type { Columns } from "./columns.ts";
import type { RowLog } from "./row-log.ts";
import { INLINE_BYTES, VectorMemo, vectorBytes } from "./vector-memo.ts";

interface ScanJob {
  table: Table;
  scan(columns: number[]): SqlScan;
  columns: Columns;
  readers: CellReaders;
  threads?: number;
  /** Gets the share of the file that has been read. */
  onProgress(share: number): void;
}

/** One column of the table: what to select for it, and how to make numbers of that. */
interface Field {
  column: number;
  select(cell: string): string[];
  /** `first` is the position in the chunk of the first thing that it selected. */
  read(chunk: DuckDBDataChunk, first: number): Float64Array;
}

const CHUNK_ROWS = 2048;
const CHUNKS_PER_UPDATE = 64;

/** Times are too varied to remember and too many to parse one by one, so DuckDB converts their common forms. */
const TIME_FORMS: [form: RegExp, seconds: (cell: string) => string][] = [
  [/^\d+(\.\d+)?$/, (cell) => `${cell}::DOUBLE`],
  [/^\d{4}-\d\d-\d\d([ T]\d\d:\d\d:[\d.]+(Z|\+00(:00)?)?)?$/, (cell) => `epoch(${cell}::TIMESTAMP)`],
  [/^\w{3} \w{3} \d\d [\d:]{8} [-+]\d{4} \d{4}$/, (cell) => `epoch(strptime(${cell}, '%a %b %d %H:%M:%S %z %Y'))`],
];

/** Fills `log`, with the number of each row in place of its line. Throws if the file turns out to be irregular. */
export async function scanRows(job: ScanJob, log: RowLog): Promise<void> {
  const { table, columns, readers } = job;
  const fields = [
    textField(table, columns.user, (cell) => readers.users.codeOf(cell)),
    textField(table, columns.item, (cell) => readers.items.codeOf(cell)),
    columns.rating === undefined ? undefined : textField(table, columns.rating, readers.value, MOST_REMEMBERED),
    columns.time === undefined ? undefined : timeField(table, columns.time, readers),
  ];
  const scan = job.scan(fields.map((field) => field?.column ?? columns.user));
  const selected = fields.map((field, index) => field?.select(scan.columns[index]) ?? []);
  const firsts = selected.map((_, index) => selected.slice(0, index).flat().length);
  const ones = new Float64Array(CHUNK_ROWS).fill(1);

  await withDuckDb(async (connection) => {
    await connection.run("SET enable_progress_bar = true; SET enable_progress_bar_print = false");
    await connection.run("SET streaming_buffer_size = '32MB'");
    let chunks = 0;
    for await (const chunk of streamChunks(connection, `SELECT ${selected.flat().join(", ")} FROM ${scan.from}`)) {
      const numbers = fields.map((field, index) => field?.read(chunk, firsts[index]) ?? ones);
      logChunk(log, chunk.rowCount, numbers);
      if (++chunks % CHUNKS_PER_UPDATE === 0) job.onProgress(connection.progress.percentage / 100);
    }
  }, job);
}

function logChunk(log: RowLog, length: number, [users, items, values, times]: Float64Array[]): void {
  for (let row = 0; row < length; row++) log.add(log.rows + 1, users[row], items[row], values[row], times[row]);
}

function textField(table: Table, column: number, read: (cell: string) => number, mostRemembered?: number): Field {
  const isLong = filledCells(table.head, column).some((cell) => Buffer.byteLength(cell) > INLINE_BYTES);
  const memo = new VectorMemo((cell) => read(cell.trim()), mostRemembered);
  const numbers = new Float64Array(CHUNK_ROWS);
  return {
    column,
    select: (cell) => (isLong ? [cell, `md5_number(${cell})`] : [cell]),
    read: (chunk, first) => memo.convert(chunk, first, isLong, numbers),
  };
}

function timeField(table: Table, column: number, { timeParser }: CellReaders): Field {
  const cells = filledCells(table.head, column);
  const seconds = TIME_FORMS.find(([form]) => cells.length > 0 && cells.every((cell) => form.test(cell)))?.[1];
  if (!seconds) return textField(table, column, (cell) => timeParser.read(cell), MOST_REMEMBERED);
  return {
    column,
    select: (cell) => [`coalesce(${seconds(`nullif(${cell}, '')`)}, 0)`],
    read: (chunk, first) => new Float64Array(vectorBytes(chunk, first, 8)),
  };
}
