// Gives each entry of a list a row of its own, beside the cells of the row that held the list.
import { columnsByName } from "../column-names.ts";
import { columnsNamed, usualNames } from "../event-names.ts";
import { depthOf } from "../formats/json-values.ts";
import { HEAD_ROWS, type Row, type Table } from "../formats/table.ts";
import { checkDepth, checkListLength } from "../limits.ts";
import { outerNames } from "./entry-names.ts";
import { basketId, type ExpandRow, expandedTable } from "./expand.ts";
import { entryOf, type ListEntry } from "./list-cells.ts";
import {
  type AddedColumn,
  entryColumns,
  type ItemList,
  keyedColumns,
  parallelColumns,
  refundColumns,
  singleColumns,
} from "./list-columns.ts";
import { isListName } from "./list-names.ts";

/** How many rows to look through for a fair sample of lists, once there is one. */
const MOST_SEARCHED = 50_000;

/** Undefined if every list is empty. With `isBasket`, each list is an order where nothing else is. */
export async function nestedTable(
  table: Table,
  list: ItemList,
  { isBasket, part }: { isBasket: boolean; part: number },
): Promise<Table | undefined> {
  const { sample, entries } = await sampleOf(table, list);
  if (entries.length === 0) return undefined;
  const added = [
    ...entryColumns(table, list, entries),
    ...parallelColumns(table, list),
    ...keyedColumns(table),
    ...refundColumns(table),
  ];
  const singles = singleColumns(table, list);
  const outer = namesRound(table, list, added, singles);
  if (
    isBasket &&
    needsOrder(
      outer,
      added.map(({ usual }) => usual),
    )
  ) {
    added.push({
      name: "basket",
      usual: "order_id",
      sources: [],
      readerFor: (_, rowNumber) => () => basketId(part, rowNumber),
    });
  }
  const unlisted =
    singles.length > 0 ? table.head.slice(0, HEAD_ROWS / 2).filter((cells) => cells[list.column].length <= 2) : [];
  const width = table.names.length;
  return expandedTable(table, {
    // The list's own name goes to its entries, so that a flag still finds them.
    names: [...table.names.with(list.column, ""), ...added.map(({ name }) => name)],
    usual: [...outer, ...added.map(({ usual }) => usual)],
    isOfLists: true,
    sample: [...unlisted.map((cells) => ({ line: 0, cells })), ...sample],
    rows(columns, onProgress) {
      const sources = columns.flatMap((column) => (column < width ? column : added[column - width].sources));
      return table.rows([...new Set([list.column, ...sources])], onProgress);
    },
    startPass: () => entryExpander(table, list, added),
  });
}

/** The usual names of the table's own columns. */
function namesRound(table: Table, list: ItemList, added: AddedColumn[], singles: number[]): string[] {
  if (!table.dialect.header)
    return table.names.map((_, column) => (column === (list.column === 0 ? 1 : 0) ? "user" : ""));
  const given = usualNames(table);
  const replaced = [list.column, ...added.flatMap(({ sources }) => sources)];
  const outer = outerNames(
    table.names[list.column],
    given,
    added.map(({ usual }) => usual),
  );
  return outer.map((name, column) =>
    replaced.includes(column) ? "" : singles.includes(column) && name === "" ? given[column] : name,
  );
}

/** Entries that have times or lists of their own did not happen together. */
function needsOrder(outer: string[], inner: string[]): boolean {
  const hasOne = (["order", "session"] as const).some((role) => columnsNamed(role, [...outer, ...inner]).length > 0);
  return !hasOne && columnsByName(inner).time === undefined && !inner.some(isListName);
}

function entryExpander(table: Table, list: ItemList, added: AddedColumn[]): ExpandRow {
  const width = table.names.length;
  let rowNumber = 0;
  return function* (row, columns) {
    rowNumber++;
    const values = entriesAt(table, list, row);
    if (!values) return yield { fault: "a broken list" };
    const filled = columns.filter((column) => column !== list.column);
    const readers = filled.map((column) =>
      column < width ? () => row.cells[column] : added[column - width].readerFor(row, rowNumber),
    );
    for (let place = 0; place < Math.max(values.length, 1); place++) {
      const entry = values.length > 0 ? entryOf(values[place]) : undefined;
      const cells: string[] = [];
      for (const [index, column] of filled.entries()) cells[column] = readers[index](entry, place);
      yield cells;
    }
  };
}

/** Undefined if the list is broken. */
function entriesAt({ file }: Table, { column, parse }: ItemList, { line, cells }: Row): unknown[] | undefined {
  const cell = cells[column] ?? "";
  if (cell === "" || cell === "[]") return [];
  checkDepth(file.name, line, depthOf(cell));
  const values = parse(cell);
  checkListLength(file.name, line, values?.length ?? 0);
  return values;
}

async function sampleOf(table: Table, list: ItemList): Promise<{ sample: Row[]; entries: ListEntry[] }> {
  const sample: Row[] = [];
  const entries: ListEntry[] = [];
  let searched = 0;
  for await (const batch of table.rows()) {
    for (const row of batch) {
      const values = row.fault || entries.length >= HEAD_ROWS ? [] : (entriesAt(table, list, row) ?? []);
      if (values.length > 0) sample.push(row);
      entries.push(...values.slice(0, 100).map((value) => entryOf(value)));
    }
    searched += batch.length;
    if (entries.length >= HEAD_ROWS || (entries.length > 0 && searched > MOST_SEARCHED)) break;
  }
  return { sample, entries };
}
