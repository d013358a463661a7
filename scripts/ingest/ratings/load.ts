// Reads one table's rows into a log: through DuckDB where the file is regular, and row by row where it is not.
import type { Table } from "../formats/table.ts";
import type { SkippedRow } from "../reading.ts";
import type { CellReaders } from "./cell-readers.ts";
import type { Columns } from "./choose-columns.ts";
import { RowLog, release } from "./row-log.ts";
import { scanRows } from "./scan.ts";

export interface LoadOptions {
  threads?: number;
  /** The size of the file, of which `onProgress` gets the part that has been read. */
  bytes: number;
  onProgress(bytes: number): void;
}

/** Below this size, starting DuckDB takes longer than reading the rows. */
const LEAST_SCANNED_BYTES = 2 ** 16;

export async function loadRows(
  table: Table,
  columns: Columns,
  readers: CellReaders,
  options: LoadOptions,
): Promise<RowLog> {
  const newLog = (): RowLog => new RowLog(table.file.name, columns.time !== undefined);
  if (table.scan && options.bytes >= LEAST_SCANNED_BYTES) {
    const log = newLog();
    try {
      const onProgress = (share: number): void => options.onProgress(share * options.bytes);
      await scanRows({ table, scan: table.scan, columns, readers, threads: options.threads, onProgress }, log);
      await findLines(table, [...log.skipped.first, ...log.blank.first]);
      return log;
    } catch {
      // The forgiving reader either copes, or says what is wrong and where.
      for (const block of log.blocks) release(block.users);
    }
  }
  const log = newLog();
  await readRows(table, columns, readers, log, options);
  return log;
}

async function readRows(
  table: Table,
  columns: Columns,
  readers: CellReaders,
  log: RowLog,
  options: LoadOptions,
): Promise<void> {
  const { user, item, rating, time } = columns;
  const wanted = [user, item, rating, time].filter((column) => column !== undefined);
  for await (const batch of table.rows(wanted, options.onProgress)) {
    for (const { line, cells, fault } of batch) {
      if (fault) {
        log.skip(line, fault);
        continue;
      }
      log.add(
        line,
        readers.users.codeOf(cells[user] ?? ""),
        readers.items.codeOf(cells[item] ?? ""),
        rating === undefined ? 1 : readers.value(cells[rating] ?? ""),
        time === undefined ? 0 : readers.calendar.read(cells[time] ?? ""),
      );
    }
  }
}

/** Replaces the numbers of rows by those of their lines, which blank lines and quoted line breaks set apart. */
async function findLines(table: Table, examples: SkippedRow[]): Promise<void> {
  if (examples.length === 0 || table.dialect.format === "parquet") return;
  let waiting = examples;
  let passed = 0;
  for await (const batch of table.rows([])) {
    const reached = waiting.filter(({ line }) => line <= passed + batch.length);
    waiting = waiting.filter((example) => !reached.includes(example));
    for (const example of reached) example.line = batch[example.line - passed - 1].line;
    if (waiting.length === 0) return;
    passed += batch.length;
  }
}
