// Opens a file of any shape as a table with one event on each row.
import { UsageError } from "../../shared/usage-error.ts";
import { columnsByName, plainName } from "../column-names.ts";
import { columnsNamed, usualNames } from "../event-names.ts";
import type { DataFile } from "../files/data-file.ts";
import { NotATableError } from "../formats/csv-dialect.ts";
import { hasRows, openTable } from "../formats/open-table.ts";
import { HEAD_ROWS, type Row, type Table } from "../formats/table.ts";
import { EmptyFileError } from "../formats/text.ts";
import { flaggedNames } from "../ratings/flagged-columns.ts";
import type { ReadOptions } from "../reading.ts";
import type { ShapedTable } from "./expand.ts";
import { type CellGrid, tableGrid, textGrid } from "./grid.ts";
import { linesTable } from "./lines.ts";
import { listsTable } from "./lists.ts";
import { matrixTable } from "./matrix.ts";

/** The parts of one table, opened in turn, all in the shape of the first. Parts with no rows are passed over. */
export async function* openEventParts(files: DataFile[], options: ReadOptions): AsyncGenerator<ShapedTable> {
  let first: ShapedTable | undefined;
  for (const [part, file] of files.entries()) {
    const shape = first && first.shape !== "rows" ? first.shape : options.shape;
    const shaped = await openEvents(file, { ...options, shape }, part, first?.shape === "rows").catch((error) =>
      error instanceof EmptyFileError && (first || part < files.length - 1) ? undefined : Promise.reject(error),
    );
    if (!shaped || (shaped.table.head.length === 0 && !(await hasRows(shaped.table)))) continue;
    first ??= shaped;
    yield shaped;
  }
  if (!first) throw new Error(`${files[0].name} has a header but no rows. Export it again, with its rows.`);
}

export async function firstEventTable(files: DataFile[], options: ReadOptions): Promise<ShapedTable> {
  return (await openEventParts(files, options).next()).value;
}

async function openEvents(file: DataFile, options: ReadOptions, part: number, isRows: boolean): Promise<ShapedTable> {
  const opened = await openTable(file, options, flaggedNames(options)).catch((error) =>
    error instanceof NotATableError ? error : Promise.reject(error),
  );
  const table = opened instanceof Error ? undefined : opened;
  const { shape, userColumn, itemColumn } = options;
  const isOpen = !isRows && userColumn === undefined && itemColumn === undefined && !(table && namesItems(table));
  if (shape === undefined ? isOpen : shape !== "rows") {
    const grid = await gridOf(file, table, options);
    const isLines = shape === "baskets" || shape === "sequences";
    // JSON and Parquet keep a list in one cell, unless they have a column for each place in it.
    const hasFields =
      table?.dialect.header && !grid.dialect.separator && !file.sheet && !table.names.some((name) => /\d$/.test(name));
    const shaped =
      (isLines ? undefined : matrixTable(grid, options, part)) ??
      (shape === "matrix" || hasFields ? undefined : linesTable(grid, options, part));
    if (shaped) return shaped;
    if (shape === "matrix")
      throw new UsageError(`${file.name} is not a matrix: it needs a column for each item. Leave out --shape.`);
  }
  if (!table) throw opened;
  return listsTable(table, options, part);
}

/** A matrix may have a column for beer, but then it has many more, and none for a rating. */
function namesItems(table: Table): boolean {
  const names = usualNames(table);
  const { user, item, rating } = columnsByName(names);
  if (item === undefined || (user === undefined && columnsNamed("order", names).length === 0)) return false;
  return names.length < 6 || rating !== undefined || /(id|sku|code|item|product)$/.test(plainName(names[item]));
}

async function gridOf(file: DataFile, table: Table | undefined, options: ReadOptions): Promise<CellGrid> {
  if (!table || table.dialect.format === "csv" || file.sheet) return textGrid(file, options);
  const arrays: Row[] = [];
  for await (const batch of table.arrays?.() ?? []) if (arrays.push(...batch.slice(0, HEAD_ROWS)) >= HEAD_ROWS) break;
  return tableGrid(table, arrays);
}
