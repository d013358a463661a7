// The fast way through a regular file: DuckDB parses it on every core, and hands over whole columns.
import type { DuckDBDataChunk } from "@duckdb/node-api";
import { streamChunks, withDuckDb } from "../duckdb.ts";
import { FURNITURE } from "../formats/csv-table.ts";
import type { Scan, Table } from "../formats/table.ts";
import { NO_ID } from "../ids.ts";
import type { CellReaders } from "./cell-readers.ts";
import type { Columns } from "./choose-columns.ts";
import type { RowLog } from "./row-log.ts";
import { INLINE_BYTES, VectorMemo, vectorBytes } from "./vector-memo.ts";

interface ScanOptions {
  threads?: number;
  /** Gets the share of the file that has been read. */
  onProgress(share: number): void;
}

/** Where each column stands in the query. Each text is followed by its digest. */
const [USER, ITEM, VALUE, TIME_TEXT, TIME] = [0, 2, 4, 6, 8];
const CHUNK_ROWS = 2048;
const MOST_REMEMBERED = 2 ** 19;

/** The common forms of time, which are too varied to remember and too many to parse one by one. */
const SECONDS = String.raw`CASE
  WHEN t LIKE '____-__-__%' THEN CASE
    WHEN regexp_full_match(t, '[\d-]+([ T][\d:.]+(Z|\+00)?)?') THEN epoch(TRY_CAST(t AS TIMESTAMP)) END
  WHEN t LIKE '___ ___ __ __:__:__ _____ ____' THEN epoch(try_strptime(t, '%a %b %d %H:%M:%S %z %Y'))
  ELSE TRY_CAST(t AS DOUBLE) END`;

/** Fills `log`, with the number of each row in place of its line. Throws if the file turns out to be irregular. */
export async function scanRows(
  table: Table,
  scan: NonNullable<Table["scan"]>,
  columns: Columns,
  readers: CellReaders,
  log: RowLog,
  options: ScanOptions,
): Promise<void> {
  const { user, item, rating, time } = columns;
  const sql = queryOf(scan([user, item, rating ?? user, time ?? user]), columns);
  const addChunk = chunkReader(table, columns, readers, log);
  await withDuckDb(async (connection) => {
    await connection.run("SET enable_progress_bar = true; SET enable_progress_bar_print = false");
    for await (const chunk of streamChunks(connection, sql)) {
      addChunk(chunk);
      options.onProgress(connection.progress.percentage / 100);
    }
  }, options);
}

function queryOf({ from, columns: [user, item, value, time] }: Scan, columns: Columns): string {
  const cells = [
    `coalesce(${user}, '') AS u`,
    `coalesce(${item}, '') AS i`,
    `${columns.rating === undefined ? "''" : `coalesce(${value}, '')`} AS v`,
    `${columns.time === undefined ? "''" : `coalesce(${time}, '')`} AS t`,
  ];
  const timed = `SELECT *, ${SECONDS} AS seconds FROM (SELECT ${cells.join(", ")} FROM ${from})`;
  const texts = ["u", "i", "v", "CASE WHEN seconds IS NULL THEN t ELSE '' END"].map(
    (text) => `${text}, CASE WHEN strlen(${text}) > ${INLINE_BYTES} THEN md5_number(${text}) END`,
  );
  return `SELECT ${texts.join(", ")}, coalesce(seconds, 'NaN'::DOUBLE) FROM (${timed})`;
}

function chunkReader(
  table: Table,
  columns: Columns,
  readers: CellReaders,
  log: RowLog,
): (chunk: DuckDBDataChunk) => void {
  const { format } = table.dialect;
  const isSeparated = format === "csv" || format === "xlsx";
  const memo = (read: (cell: string) => number, column?: number, most?: number): VectorMemo =>
    new VectorMemo((raw) => {
      const cell = raw.trim();
      const isHeaderAgain = cell !== "" && column !== undefined && cell === table.names[column];
      if (isSeparated && (isHeaderAgain || /["\n\r]/.test(cell) || (column === 0 && FURNITURE.test(cell))))
        throw new Error("The file is irregular.");
      return read(cell);
    }, most);
  const userMemo = memo((cell) => readers.users.codeOf(cell), columns.user);
  const itemMemo = memo((cell) => readers.items.codeOf(cell), columns.item);
  const valueMemo = memo(readers.value, columns.rating, MOST_REMEMBERED);
  const timeMemo = memo((cell) => readers.calendar.read(cell), columns.time, MOST_REMEMBERED);
  const [users, items, values, otherTimes] = Array.from({ length: 4 }, () => new Float64Array(CHUNK_ROWS).fill(1));

  return (chunk) => {
    const times = new Float64Array(vectorBytes(chunk, TIME, 8));
    userMemo.convert(chunk, USER, users);
    itemMemo.convert(chunk, ITEM, items);
    if (columns.rating !== undefined) valueMemo.convert(chunk, VALUE, values);
    if (columns.time !== undefined && times.some(Number.isNaN)) timeMemo.convert(chunk, TIME_TEXT, otherTimes);
    for (let row = 0; row < times.length; row++) {
      // An empty row is no fault, but only the other columns can tell that it is empty.
      if (users[row] === NO_ID && items[row] === NO_ID && isSeparated) throw new Error("The file is irregular.");
      const time = Number.isNaN(times[row]) ? otherTimes[row] : times[row];
      log.add(log.rows + 1, users[row], items[row], values[row], time);
    }
  };
}
