import { stat } from "node:fs/promises";
import type { Reporter } from "../shared/progress.ts";
import { isNoItem, isPlaceholder } from "./cells.ts";
import { valueHint } from "./column-names.ts";
import { columnsNamed, usualNames } from "./event-names.ts";
import { noteGuessedEncoding, openParts } from "./formats/open-table.ts";
import { filledCells, type Table } from "./formats/table.ts";
import { IdList } from "./ids.ts";
import { assemble, type Logged } from "./ratings/assemble.ts";
import { quantityReader, ratingReader, readersOf, valueReader } from "./ratings/cell-readers.ts";
import { chooseColumns } from "./ratings/choose-columns.ts";
import { type Columns, GUEST_KEYS, ROLES } from "./ratings/columns.ts";
import { loadRows } from "./ratings/load.ts";
import { describeColumns } from "./ratings/notices.ts";
import type { FileShape, Reading, ReadOptions, ReadResult } from "./reading.ts";
import type { ShapedTable } from "./shapes/expand.ts";
import { readOrders, withOrders } from "./shapes/joined.ts";
import { openEventParts } from "./shapes/open-events.ts";
import type { Source } from "./source.ts";
import { counted } from "./wording.ts";

/** Reads the events of a source, which may be in several parts, and says how it read them. */
export async function readRatings(
  source: Pick<Source, "name" | "ratings" | "orders">,
  given: ReadOptions,
  reporter: Reporter,
): Promise<ReadResult> {
  const files = source.ratings;
  const name = files.length === 1 ? files[0].name : source.name;
  const parts = openEventParts(files, given);
  const { table: opened, shape, how, doubt } = (await parts.next()).value as ShapedTable;
  if (how) reporter.notice(`Read ${name} as ${how}.${given.shape ? "" : " --shape names another shape."}`);
  if (doubt) reporter.warn(doubt);
  const book = source.orders && (await readOrders(openParts(source.orders, given), opened, given));
  const orphans = new Set<number>();
  const joined = (table: Table): Table => (book ? withOrders(table, book, (line) => orphans.add(line)) : table);
  const first = joined(opened);
  const columnOptions = withoutRatings(given);
  const { columns, guesses } = chooseColumns(first, columnOptions);
  const labels = labelsOf(first, columns);
  reporter.notice(`Columns of ${name}: ${describeColumns(labels)}.`);
  for (const guess of guesses) reporter.warn(guess);

  // Among several types of event, and in a list, only some have a value.
  const blank = columns.type !== undefined || first.isOfLists ? "unrated" : undefined;
  const options: ReadOptions = {
    ...given,
    blank: given.blank ?? blank,
    ordered: given.ordered || shape === "sequences",
  };
  const usual = usualNames(first);
  const idsIn = (column: number): IdList =>
    new IdList(
      name,
      filledCells(first.head, column).filter((id) => !isNoItem(id)),
    );
  const shared = readersOf(name, idsIn(columns.user), idsIn(columns.item), options);
  shared.types.areSales = areSales(columns, usual, shape);
  const logged: Logged = {
    ...shared,
    name,
    logs: [],
    userName: usual[columns.user],
    hasOrders: columns.order !== undefined && shape === "rows",
    isOfBaskets: columns.order === columns.user,
    isQuantity: columns.isQuantity,
    unreadable: new Set(),
    hasValues: columns.rating !== undefined,
    hint: options.feedback === "counts" || columns.isQuantity ? "counts" : valueHint(usual[columns.rating ?? -1] ?? ""),
  };
  const sizes = await Promise.all(files.map(async ({ path }) => (await stat(path)).size));
  const task = reporter.task(
    "Reading ratings",
    sizes.reduce((sum, size) => sum + size),
  );
  const read: [Table, Columns][] = [];
  let done = 0;
  for (let table: Table | undefined = first; table; ) {
    const own = table === first ? columns : columnsOfPart(table, first, columns, columnOptions);
    const value = ratingReader(
      valueReader(table, own.rating ?? own.user, logged.hint, options.decimal),
      options,
      logged.unreadable,
    );
    const quantity = quantityReader(
      valueReader(table, own.quantity ?? own.returned ?? own.user, "counts", options.decimal),
    );
    const bytes = sizes[files.indexOf(table.file)];
    const onProgress = (read: number): void => task.update(done + read);
    logged.logs.push(
      await loadRows(table, own, { ...shared, value, quantity }, { threads: options.threads, bytes, onProgress }),
    );
    noteGuessedEncoding(table, options, reporter);
    if (GUEST_KEYS.some((key) => own[key] !== undefined)) read.push([table, own]);
    done += bytes;
    const next: ShapedTable | undefined = (await parts.next()).value;
    table = next && joined(next.table);
  }
  for (const [table, own] of read) await shared.guests.findSignIns(table, own);
  if (orphans.size > 0) {
    reporter.warn(
      `The order of ${counted(orphans.size, "line")} of ${name} is not in ${source.orders?.[0].name}, so each such order counts as a guest.`,
    );
  }
  const result = assemble(logged, options, reporter);
  task.finish();
  const facts = { files: files.map((file) => file.name), dialect: first.dialect, columns: labels, shape };
  return { ...result, reading: { ...result.reading, ...facts } };
}

/** A file with no types is one of orders if it has their ids, quantities or buyers, and no sessions or ratings. */
function areSales(
  { type, order, session, quantity, rating, isQuantity, user }: Columns,
  names: string[],
  shape: FileShape,
): boolean {
  if (type !== undefined || (rating !== undefined && !isQuantity)) return false;
  if (isQuantity || quantity !== undefined || shape === "baskets") return true;
  if (order !== undefined) return columnsNamed("session", [names[order]]).length === 0;
  return session === undefined && /customer|buyer|purchaser/i.test(names[user]);
}

/** Bare interactions need no column of ratings. */
export function withoutRatings(options: ReadOptions): ReadOptions {
  return options.feedback === "interactions" ? { ratingColumn: "none", ...options } : options;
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

/** Of the columns that tell who and what more, it leaves out those that are empty in the first rows. */
export function labelsOf({ names, head }: Table, columns: Columns): NonNullable<Reading["columns"]> {
  const isFilled = (column?: number): boolean =>
    column !== undefined && !filledCells(head, column).every(isPlaceholder);
  const user = [columns.user, ...GUEST_KEYS.map((key) => columns[key])].find(isFilled) ?? columns.user;
  const labels = ROLES.flatMap((role) => {
    const column = role === "user" ? user : columns[role];
    const isShown = ["user", "item", "rating", "time"].includes(role) || (isFilled(column) && column !== user);
    return column !== undefined && isShown ? [[role, { position: column + 1, name: names[column] || undefined }]] : [];
  });
  return Object.fromEntries(labels);
}
