// Gives each entry of a list a row of its own, beside the cells of the row that held the list.
import { columnsByName, itemRank } from "../column-names.ts";
import { columnsNamed, usualNames } from "../event-names.ts";
import { cellText } from "../formats/json-table.ts";
import { depthOf } from "../formats/json-values.ts";
import { filledCells, HEAD_ROWS, type Row, type Table } from "../formats/table.ts";
import { checkDepth, checkListLength } from "../limits.ts";
import { KEYED_LISTS, REFUNDS } from "../tools.ts";
import { entryNames, outerNames, singular } from "./entry-names.ts";
import { expandedTable } from "./expand.ts";
import { areBracketed, bracketedList, entryOf, ID_KEY, type ListEntry, type ListParser } from "./list-cells.ts";

export interface ItemList {
  column: number;
  parse: ListParser;
}

/** A column that the outer table lacks. */
interface AddedColumn {
  name: string;
  usual: string;
  /** The outer columns that it is made from. */
  sources: number[];
  /** Called once for an outer row. What it returns is called for each entry. */
  of(row: Row, rowNumber: number): (entry: ListEntry | undefined, place: number) => string;
}

/** How many rows to look through for a fair sample of lists, once there is one. */
const MOST_SEARCHED = 50_000;
const MOST_KEYS = 200;

/** Undefined if every list is empty. With `isBasket`, each list is an order where nothing else is. */
export async function nestedTable(
  table: Table,
  list: ItemList,
  { isBasket, part }: { isBasket: boolean; part: number },
): Promise<Table | undefined> {
  const listOf = ({ line, cells }: Row): unknown[] | undefined => {
    const cell = cells[list.column] ?? "";
    if (cell === "" || cell === "[]") return [];
    checkDepth(table.file.name, line, depthOf(cell));
    const values = list.parse(cell);
    checkListLength(table.file.name, line, values?.length ?? 0);
    return values;
  };
  const { sample, entries } = await sampleOf(table, listOf);
  if (entries.length === 0) return undefined;

  const name = table.names[list.column];
  const keys = [...new Set(entries.flatMap((entry) => [...entry.keys()]))].slice(0, MOST_KEYS);
  const usual = entryNames(name, keys, entries);
  const given = usualNames(table);
  const outer = outerNames(name, given, usual).map((usual, column) => (column === list.column ? "" : usual));
  // Segment puts a single product beside where it puts a list of them.
  const prefix = name.replace(/[^.]*$/, "");
  const besides = [...given.keys()].filter(
    (column) =>
      column !== list.column &&
      (prefix === "" ? table.dialect.header && table.usual === undefined : table.names[column].startsWith(prefix)),
  );
  const hasSingles = besides.some(
    (column) => itemRank(given[column]) < Infinity && /product|item|sku/i.test(given[column]),
  );
  const added = keys.map((key, index): AddedColumn => {
    const single = besides.find(
      (column) => hasSingles && (table.names[column] === prefix + key || given[column] === usual[index]),
    );
    return {
      name: key === ID_KEY ? name : `${name}.${key}`,
      usual: usual[index],
      sources: single === undefined ? [] : [single],
      of:
        ({ cells }) =>
        (entry) =>
          entry ? (entry.get(key) ?? "") : (cells[single ?? -1] ?? ""),
    };
  });
  for (const column of hasSingles ? besides : [])
    outer[column] = added.some(({ sources }) => sources[0] === column) ? "" : given[column];
  added.push(...parallelLists(table, list, outer, listOf), ...toolColumns(table));
  const named = [...outer, ...added.map(({ usual }) => usual)];
  if (!table.dialect.header) outer[outer.findIndex((_, column) => column !== list.column)] = "user";
  const isGrouped = columnsNamed("order", named).length + columnsNamed("session", named).length > 0;
  const isBare = keys.includes(ID_KEY) || columnsByName(named).user === undefined;
  if (
    isBasket &&
    !isGrouped &&
    isBare &&
    columnsByName(usual).time === undefined &&
    !usual.some((name) => /order|item_?s|lines/i.test(name))
  ) {
    const of: AddedColumn["of"] = (_, rowNumber) => () => `basket:${part > 0 ? `${part + 1}.` : ""}${rowNumber}`;
    added.push({ name: "basket", usual: "order_id", sources: [], of });
  }

  const width = table.names.length;
  const singles = hasSingles
    ? table.head
        .slice(0, HEAD_ROWS / 2)
        .map((cells) => ({ line: 0, cells }))
        .filter((row) => listOf(row)?.length === 0)
    : [];
  return expandedTable(table, {
    // The list's own name goes to its entries, so that a flag still finds them.
    names: [...table.names.map((own, column) => (column === list.column ? "" : own)), ...added.map(({ name }) => name)],
    usual: [...outer, ...added.map(({ usual }) => usual)],
    isOfLists: true,
    sample: [...singles, ...sample],
    async *rows(columns, onProgress) {
      const sources = columns.flatMap((column) => (column < width ? column : added[column - width].sources));
      for await (const batch of table.rows([...new Set([list.column, ...sources])], onProgress)) yield batch;
    },
    startPass() {
      let rowNumber = 0;
      return function* (row, columns) {
        rowNumber++;
        const values = listOf(row);
        if (!values)
          throw new Error(
            `Line ${row.line} of ${table.file.name} has a list that is broken or cut short. Export it again.`,
          );
        const readers = columns.map((column) =>
          column < width ? undefined : added[column - width].of(row, rowNumber),
        );
        for (let place = 0; place < Math.max(values.length, 1); place++) {
          const entry = values.length > 0 ? entryOf(values[place]) : undefined;
          const cells: string[] = [];
          for (const [index, column] of columns.entries())
            cells[column] = column === list.column ? "" : (readers[index]?.(entry, place) ?? row.cells[column]);
          yield cells;
        }
      };
    },
  });
}

async function sampleOf(
  table: Table,
  listOf: (row: Row) => unknown[] | undefined,
): Promise<{ sample: Row[]; entries: ListEntry[] }> {
  const sample: Row[] = [];
  const entries: ListEntry[] = [];
  let searched = 0;
  for await (const batch of table.rows()) {
    for (const row of batch) {
      const values = row.fault || entries.length >= HEAD_ROWS ? [] : (listOf(row) ?? []);
      if (values.length > 0) sample.push(row);
      entries.push(...values.slice(0, 100).map((value) => entryOf(value)));
    }
    searched += batch.length;
    if (entries.length >= HEAD_ROWS || (entries.length > 0 && searched > MOST_SEARCHED)) break;
  }
  return { sample, entries };
}

/** Lists such as `ratings` and `timestamps`, with an entry for each item. It takes them out of `outer`. */
function parallelLists(
  table: Table,
  list: ItemList,
  outer: string[],
  listOf: (row: Row) => unknown[] | undefined,
): AddedColumn[] {
  const rows = table.head.slice(0, 100);
  const lengths = rows.map((cells) => listOf({ line: 1, cells })?.length ?? 0);
  return usualNames(table).flatMap((name, column) => {
    const isBracketed = areBracketed(filledCells(rows, column));
    if (column === list.column || name === "" || (!isBracketed && !lengths.some((length) => length > 1))) return [];
    const valuesOf = (cells: string[]): unknown[] =>
      (cells[column] && (isBracketed ? bracketedList : list.parse)(cells[column])) || [];
    const fits = (values: unknown[], row: number): boolean =>
      values.length === lengths[row] && values.every((value) => typeof value !== "object" || value === null);
    if (!rows.map(valuesOf).every(fits)) return [];
    outer[column] = "";
    const of: AddedColumn["of"] = ({ cells }) => {
      const values = valuesOf(cells);
      return (_, place) => cellText(values[place] ?? null);
    };
    return { name: `${table.names[column]}[]`, usual: singular(name), sources: [column], of };
  });
}

/** What Google Analytics and Shopify keep in other lists of the same row. */
function toolColumns({ names }: Table): AddedColumn[] {
  const entriesIn = (cell = ""): ListEntry[] =>
    (cell.length > 2 ? (bracketedList(cell) ?? []) : []).map((value) => entryOf(value));
  const keyed = Object.entries(KEYED_LISTS).flatMap(([list, keys]) => {
    const column = names.indexOf(list);
    return (column < 0 ? [] : keys).map(
      (key): AddedColumn => ({
        name: `${list}.${key}`,
        usual: key,
        sources: [column],
        of({ cells }) {
          let text: string | undefined;
          const find = (): string =>
            [...(entriesIn(cells[column]).find((entry) => entry.get("key") === key) ?? [])].find(
              ([field, cell]) => field !== "key" && cell !== "",
            )?.[1] ?? "";
          return () => (text ??= find());
        },
      }),
    );
  });
  const column = names.indexOf(REFUNDS.column);
  if (column < 0) return keyed;
  const of: AddedColumn["of"] = ({ cells }) => {
    const refunded = new Map<string | undefined, number>();
    for (const line of entriesIn(cells[column]).flatMap((refund) => entriesIn(refund.get(REFUNDS.lines)))) {
      refunded.set(
        line.get(REFUNDS.line),
        (refunded.get(line.get(REFUNDS.line)) ?? 0) + Number(line.get(REFUNDS.quantity)),
      );
    }
    return (entry) => String(refunded.get(entry?.get("id") ?? "") ?? "");
  };
  return [
    ...keyed,
    { name: `${REFUNDS.column}.${REFUNDS.quantity}`, usual: "refunded_quantity", sources: [column], of },
  ];
}
