// What the fast readers make of each cell on its own. They give up on a row that needs its other cells.
import { NO_ID } from "../ids.ts";
import type { CellReaders } from "./cell-readers.ts";
import { type Columns, GUEST_KEYS } from "./columns.ts";
import { UNREADABLE } from "./row-log.ts";
import { isCancelled } from "./row-logger.ts";

export interface PlainField {
  column: number;
  /** To give up, an id's gives `NO_ID`, and any other `UNREADABLE`. */
  read(cell: string): number;
}

export interface PlainFields extends Partial<Record<"value" | "quantity" | "type" | "order" | "session", PlainField>> {
  user: PlainField;
  item: PlainField;
  /** Each gives 0 for a person's event that stands whole. */
  checks: PlainField[];
}

function hasGuestKeys(columns: Columns): boolean {
  return GUEST_KEYS.some((key) => columns[key] !== undefined && columns[key] !== columns.user);
}

export function plainFields(columns: Columns, readers: CellReaders): PlainFields {
  const field = (column: number | undefined, read: PlainField["read"]): PlainField | undefined =>
    column === undefined ? undefined : { column, read };
  const unlessZero = (quantity: number): number =>
    quantity === 0 && columns.order !== undefined ? UNREADABLE : quantity;
  const hasKeys = hasGuestKeys(columns);
  const returned = field(columns.returned, (cell) => (readers.quantity(cell) ? UNREADABLE : 0));
  const userAgent = field(columns.userAgent, (cell) => (readers.isCrawler(cell) ? UNREADABLE : 0));
  return {
    user: {
      column: columns.user,
      read: (cell) => (hasKeys && readers.guests.isGuest(cell) ? NO_ID : readers.users.codeOf(cell)),
    },
    item: { column: columns.item, read: readers.item },
    value: field(columns.rating, columns.isQuantity ? (cell) => unlessZero(readers.value(cell)) : readers.value),
    quantity: field(columns.quantity, (cell) => unlessZero(readers.quantity(cell)) || 0),
    type: field(columns.type, (cell) => readers.types.codeOf(cell)),
    order: field(columns.order, (cell) => readers.orders.codeOf(cell)),
    session: field(columns.session, (cell) => readers.orders.codeOf(cell)),
    checks: [
      ...[returned, userAgent].filter((check) => check !== undefined),
      ...columns.statuses.map(
        (status): PlainField => ({
          column: status.column,
          read: (cell) => (isCancelled(cell, status) ? UNREADABLE : 0),
        }),
      ),
    ],
  };
}
