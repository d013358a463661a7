// Logs a table's rows, one at a time and as text. The faster readers leave to it every row that needs a judgement.
import { speaksAgainst, typeNamed } from "../../../src/events/event-types.ts";
import { isNoItem, parseNumber } from "../cells.ts";
import { isDate, isTimestamp } from "../dates.ts";
import { NO_ORDER, tagOf } from "../events/events.ts";
import type { Row } from "../formats/table.ts";
import { NO_ID } from "../ids.ts";
import type { CellReaders } from "./cell-readers.ts";
import type { Columns, StatusColumn } from "./columns.ts";
import type { RowLog } from "./row-log.ts";

const CANCELLED =
  /^(wc-)?(cancell?ed|refunded|fully[ _]refunded|returned|voided|void|restocked|failed|declined|rejected|expired|trash|checkout-draft|storniert)$/i;

const CAME_BACK = /refunded|returned/i;

export function isCancelled(cell: string, { isFlag }: StatusColumn): boolean {
  if (cell === "") return false;
  const isSet = (): boolean =>
    parseNumber(cell) === 1 || cell === "t" || isTimestamp(cell) || (isDate(cell) && !cell.startsWith("0000"));
  return CANCELLED.test(cell) || (isFlag && isSet());
}

export class RowLogger {
  readonly #columns: Columns;
  readonly #readers: CellReaders;
  readonly #log: RowLog;
  /** Whether a row with no item is no fault, as an empty list or a page view is not. */
  readonly #mayLackItems: boolean;

  constructor(columns: Columns, readers: CellReaders, log: RowLog, mayLackItems = false) {
    this.#columns = columns;
    this.#readers = readers;
    this.#log = log;
    this.#mayLackItems = mayLackItems;
  }

  add({ line, cells, fault }: Row): void {
    const [columns, readers, log] = [this.#columns, this.#readers, this.#log];
    if (fault) {
      log.skip(line, fault);
      return;
    }
    const cell = (column?: number): string => (column === undefined ? "" : (cells[column] ?? ""));
    // Most events of an analytics export are about no item, and their types are not worth numbering.
    const kind = readers.types.kindOf(cell(columns.type));
    // Servers and apps report sales under all sorts of names, and no crawler buys.
    const isTrade = cell(columns.type) === "" ? readers.types.areSales : kind === "purchase" || kind === "return";
    if (!isTrade && readers.isCrawler(cell(columns.userAgent))) {
      log.passOverCrawler();
      return;
    }
    const user = readers.guests.codeOf(cells, columns);
    const order = readers.orders.codeOf(cell(columns.order));
    let value = columns.rating === undefined ? 1 : readers.value(cell(columns.rating));
    let quantity = columns.isQuantity
      ? value
      : columns.quantity === undefined
        ? Number.NaN
        : readers.quantity(cell(columns.quantity));
    // A page or a banner has a name too, so only what is sold may go by another column.
    const isOfProduct = columns.type === undefined || kind === "purchase" || kind === "return" || kind === "cart";
    const item = this.#itemOf(cells, isOfProduct ? columns.otherItems : []);
    const isReturn = kind === "return" || quantity < 0;
    const returned = isReturn ? 0 : Math.abs(readers.quantity(cell(columns.returned)) || 0);
    if (returned > 0) quantity = Math.max(quantity - returned, 0);

    const isSale = !isReturn && (kind === "purchase" || cell(columns.type) === "");
    const statuses = isSale ? columns.statuses.filter((status) => isCancelled(cell(status.column), status)) : [];
    const isWhole = statuses.some(({ isOfOrder }) => isOfOrder) || (kind === "return" && item === NO_ID);
    const undo = (undone: number | undefined, isRefunded: boolean): void => {
      const cameBack =
        isRefunded || statuses.some((status) => status.isOfReturns || CAME_BACK.test(cell(status.column)));
      const time = readers.timeParser.read(cell(columns.time));
      if (user !== NO_ID && undone !== NO_ID) log.undone.push({ user, item: undone, order, time, isReturn: cameBack });
    };
    if (isWhole && order !== NO_ORDER)
      undo(undefined, kind === "return" && speaksAgainst(typeNamed(cell(columns.type))));
    if (item === NO_ID && (this.#mayLackItems || cell(columns.type) !== "" || isNoItem(cell(columns.item)))) {
      log.passOver(line);
      return;
    }
    const isUnrated = columns.isQuantity || columns.rating === undefined;
    const isUndone =
      statuses.length > 0 || (isSale && isUnrated && quantity === 0 && (order !== NO_ORDER || returned > 0));
    if (isUndone || returned > 0) undo(item, returned > 0 && quantity === 0);
    if (isUndone) {
      log.cancel();
      return;
    }
    if (columns.isQuantity) [value, quantity] = [quantity, 0];
    const time = columns.time === undefined ? 0 : readers.timeParser.read(cell(columns.time));
    const tag = tagOf(readers.types.codeOf(cell(columns.type)), order || readers.orders.codeOf(cell(columns.session)));
    if (log.add(line, user, item, value, time)) log.extend(tag, Number.isFinite(quantity) ? quantity : 0);
  }

  #itemOf(cells: string[], otherItems: number[]): number {
    const { item } = this.#columns;
    let code = this.#readers.item(cells[item] ?? "");
    for (let other = 0; code === NO_ID && other < otherItems.length; other++)
      code = this.#readers.item(cells[otherItems[other]] ?? "");
    return code;
  }
}
