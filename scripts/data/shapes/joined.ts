// Orders in one table, and their lines in another.
import { columnsByName, plainName } from "../column-names.ts";
import { columnsNamed, usualNames } from "../event-names.ts";
import type { Table } from "../formats/table.ts";
import { detached } from "../formats/text.ts";
import { plainNumber } from "../ids.ts";
import { flaggedNames } from "../ratings/flagged-columns.ts";
import type { ReadOptions } from "../reading.ts";
import { counted } from "../wording.ts";
import { expandedTable } from "./expand.ts";
import { isListName } from "./list-names.ts";

/** As many as a map holds. */
const MOST_ORDERS = 2 ** 24 - 1;
const JOINT = "\0";

/** The buyer, the time and the status of each order. */
export interface OrderBook {
  names: string[];
  /** The name of the column by which lines refer to it. */
  key: string;
  /** By order: its cells, joined to save memory. */
  rows: Map<string, string>;
}

function productColumn(names: string[]): number | undefined {
  const lines = columnsNamed("line", names);
  return columnsByName(
    names.map((name, column) => (lines.includes(column) || /post|location|app/i.test(name) ? "" : name)),
  ).item;
}

/** If `lines` has the products of the orders in `orders` but not their buyers: the column of each that joins them. */
export function joinKeys(lines: string[], orders: string[]): [ofLines: number, ofOrders: number] | undefined {
  const hasProducts = productColumn(lines) !== undefined && columnsByName(lines).user === undefined;
  if (!hasProducts || productColumn(orders) !== undefined || orders.some(isListName)) return undefined;
  const plain = orders.map(plainName);
  for (const column of columnsNamed("order", lines)) {
    const name = plainName(lines[column]);
    const own = [name, name.replace(/^.*?(?=(id|number|no|key)$)/, ""), "entityid"]
      .map((name) => plain.indexOf(name))
      .find((place) => place >= 0);
    if (own !== undefined) return [column, own];
  }
  return undefined;
}

export async function readOrders(parts: AsyncIterable<Table>, lines: Table, options: ReadOptions): Promise<OrderBook> {
  let book: OrderBook | undefined;
  for await (const table of parts) {
    const keys = joinKeys(lines.names, table.names);
    const names = book?.names ?? usefulColumns(table, options).map((column) => table.names[column]);
    const columns = names.map((name) => table.names.indexOf(name));
    if (!keys || columns.includes(-1))
      throw new Error(`${table.file.name} does not have the columns of the other orders. Move it away.`);
    book ??= { names, key: lines.names[keys[0]], rows: new Map() };
    for await (const batch of table.rows([keys[1], ...columns])) {
      for (const { cells, fault } of batch) {
        if (book.rows.size === MOST_ORDERS)
          throw new Error(
            `${table.file.name} has more than the limit of ${counted(MOST_ORDERS, "order")}. Join it to its lines first.`,
          );
        if (!fault)
          book.rows.set(
            detached(plainNumber(cells[keys[1]] ?? "")),
            detached(columns.map((column) => cells[column] ?? "").join(JOINT)),
          );
      }
    }
  }
  return book as OrderBook;
}

function usefulColumns(table: Table, options: ReadOptions): number[] {
  const names = usualNames(table);
  const { user, time } = columnsByName(names.map((name) => (/updated|modified/i.test(name) ? "" : name)));
  const roles = (["email", "anonymous", "session", "type", "status"] as const).flatMap((role) =>
    columnsNamed(role, names),
  );
  const flagged = flaggedNames(options).map(plainName);
  return [...names.keys()].filter(
    (column) => [user, time, ...roles].includes(column) || flagged.includes(plainName(names[column])),
  );
}

/** `onOrphan` is told of each line whose order is not there. It is then a guest's. */
export function withOrders(lines: Table, book: OrderBook, onOrphan: (line: number) => void): Table {
  const width = lines.names.length;
  const key = lines.names.indexOf(book.key);
  return expandedTable(lines, {
    names: [...lines.names, ...book.names],
    sample: lines.head.map((cells) => ({ line: 0, cells })),
    rows: (columns, onProgress) => lines.rows([key, ...columns.filter((column) => column < width)], onProgress),
    startPass:
      () =>
      ({ line, cells }) => {
        const order = book.rows.get(plainNumber(cells[key] ?? ""));
        if (order === undefined && line > 0) onOrphan(line);
        return [[...Array.from({ length: width }, (_, column) => cells[column] ?? ""), ...(order?.split(JOINT) ?? [])]];
      },
  });
}
