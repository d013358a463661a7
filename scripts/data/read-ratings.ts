import { stat } from "node:fs/promises";
import type { Reporter } from "../shared/progress.ts";
import { valueHint } from "./column-names.ts";
import { TimeParser } from "./dates.ts";
import { noteGuessedEncoding, openParts } from "./formats/open-table.ts";
import { filledCells, type Table } from "./formats/table.ts";
import { IdList } from "./ids.ts";
import { assemble, type Logged } from "./ratings/assemble.ts";
import { ratingReader, valueReader } from "./ratings/cell-readers.ts";
import { chooseColumns } from "./ratings/choose-columns.ts";
import type { Columns } from "./ratings/columns.ts";
import { loadRows } from "./ratings/load.ts";
import { describeColumns } from "./ratings/notices.ts";
import type { ColumnLabel, Reading, ReadOptions, ReadResult } from "./reading.ts";
import type { Source } from "./source.ts";

/** Reads the ratings of a source, which may be in several parts, and says how it read them. */
export async function readRatings(
  source: Pick<Source, "name" | "ratings">,
  options: ReadOptions,
  reporter: Reporter,
): Promise<ReadResult> {
  const files = source.ratings;
  const given = [options.userColumn, options.itemColumn, options.ratingColumn, options.timeColumn];
  const names = given.filter((name) => name !== undefined);
  const columnOptions = options.feedback === "interactions" ? { ratingColumn: "none", ...options } : options;
  const parts = openParts(files, options, names);
  const first = (await parts.next()).value as Table;
  const { columns, guesses } = chooseColumns(first, columnOptions);
  const labels = labelsOf(first, columns);
  const name = files.length === 1 ? files[0].name : source.name;
  reporter.notice(`Columns of ${name}: ${describeColumns(labels)}.`);
  for (const guess of guesses) reporter.warn(guess);

  const logged: Logged = {
    name,
    logs: [],
    users: new IdList(name, filledCells(first.head, columns.user)),
    items: new IdList(name, filledCells(first.head, columns.item)),
    timeParser: new TimeParser(options.dateOrder),
    unreadable: new Set(),
    hasValues: columns.rating !== undefined,
    hint: options.feedback === "counts" ? "counts" : valueHint(labels.rating?.name ?? ""),
  };
  const sizes = await Promise.all(files.map(async ({ path }) => (await stat(path)).size));
  const task = reporter.task(
    "Reading ratings",
    sizes.reduce((sum, size) => sum + size),
  );
  let done = 0;
  for (let table: Table | undefined = first; table; table = (await parts.next()).value) {
    const own = table === first ? columns : columnsOfPart(table, first, columns, columnOptions);
    const value = ratingReader(
      valueReader(table, own.rating ?? own.user, logged.hint, options.decimal),
      options,
      logged.unreadable,
    );
    const bytes = sizes[files.indexOf(table.file)];
    const onProgress = (read: number): void => task.update(done + read);
    logged.logs.push(await loadRows(table, own, { ...logged, value }, { threads: options.threads, bytes, onProgress }));
    noteGuessedEncoding(table, options, reporter);
    done += bytes;
  }
  const { ratings, reading } = assemble(logged, options, reporter);
  task.finish();
  return {
    ratings,
    reading: { ...reading, files: files.map((file) => file.name), dialect: first.dialect, columns: labels },
  };
}

/** A later part may have its own header, in any order, or none. */
function columnsOfPart(part: Table, first: Table, columns: Columns, options: ReadOptions): Columns {
  const isLikeFirst =
    part.names.length === first.names.length &&
    part.names.every((name, column) => name === "" || name === first.names[column]);
  if (isLikeFirst) return columns;
  const own = part.dialect.header ? chooseColumns(part, options).columns : undefined;
  if (own && (own.rating === undefined) === (columns.rating === undefined)) return own;
  throw new Error(`${part.file.name} does not have the columns of ${first.file.name}. Move it away, or pass one file.`);
}

export function labelsOf({ names }: Table, { user, item, rating, time }: Columns): NonNullable<Reading["columns"]> {
  const label = (column: number): ColumnLabel => ({ position: column + 1, name: names[column] || undefined });
  return {
    user: label(user),
    item: label(item),
    rating: rating === undefined ? undefined : label(rating),
    time: time === undefined ? undefined : label(time),
  };
}
