// Turns the cells of a row into numbers, in the same way whichever reader found them.
import { LRUCache } from "lru-cache";
import { isCrawler } from "../../../src/events/crawlers.ts";
import {
  type DecimalMark,
  decimalMarkOf,
  isAmbiguousNumber,
  isMissing,
  isNoItem,
  mostly,
  parseNumber,
} from "../cells.ts";
import type { ValueHint } from "../column-names.ts";
import { TimeParser } from "../dates.ts";
import { OrderCodes } from "../events/orders.ts";
import { TypeList } from "../events/types.ts";
import { filledCells, type Table } from "../formats/table.ts";
import { detached } from "../formats/text.ts";
import { type IdList, NO_ID } from "../ids.ts";
import type { ReadOptions } from "../reading.ts";
import { quoted } from "../wording.ts";
import { Guests } from "./guests.ts";
import { UNREADABLE } from "./row-log.ts";

export interface CellReaders {
  users: IdList;
  items: IdList;
  guests: Guests;
  timeParser: TimeParser;
  types: TypeList;
  orders: OrderCodes;
  item(cell: string): number;
  isCrawler(userAgent: string): boolean;
  value(cell: string): number;
  /** NaN where there is none. */
  quantity(cell: string): number;
}

/** The readers that all parts of a table share. */
export function readersOf(
  name: string,
  users: IdList,
  items: IdList,
  { guest, dateOrder }: ReadOptions,
): Omit<CellReaders, "value" | "quantity"> {
  const crawlers = new LRUCache<string, boolean>({ max: 10_000, memoMethod: isCrawler });
  return {
    users,
    items,
    guests: new Guests(users, guest),
    timeParser: new TimeParser(dateOrder),
    types: new TypeList(name),
    orders: new OrderCodes(),
    item: (cell) => (isNoItem(cell) ? NO_ID : items.codeOf(cell)),
    isCrawler: (userAgent) => userAgent !== "" && crawlers.memo(detached(userAgent)),
  };
}

/** How many different values or times are worth remembering. */
export const MOST_REMEMBERED = 2 ** 19;

/** From here up, a number is a timestamp or an id that has slipped into the wrong column. */
const LARGEST_RATING = 1e7;
const LARGEST_COUNT = 1e30;
const UNREADABLE_EXAMPLES = 3;

export function checkedValue(value: number, hint?: ValueHint): number {
  return Math.abs(value) < (hint === "counts" ? LARGEST_COUNT : LARGEST_RATING) ? value : UNREADABLE;
}

export function valueReader(table: Table, column: number, hint?: ValueHint, given?: DecimalMark): CellReaders["value"] {
  const { format, separator } = table.dialect;
  const proven = given ?? decimalMarkOf(filledCells(table.head, column));
  const elsewhere = proven ?? markOfTable(table);

  /** Nobody rates in thousands, or counts in thousandths. Points are decimals, but where semicolons hint otherwise. */
  function markOf(cell: string): DecimalMark {
    if (hint === "ratings") return cell.includes(".") ? "point" : "comma";
    if (format === "json" || format === "parquet") return "point";
    if (elsewhere) return elsewhere;
    if (separator !== ";" && (cell.includes(".") || hint === "counts")) return "point";
    throw new Error(
      `${table.file.name} has the value ${quoted(cell)}, which may have three decimals or be in the thousands. ` +
        "Name the decimal mark with --decimal point or --decimal comma.",
    );
  }

  return (cell) => {
    if (cell === "") return Number.NaN;
    if (/^-?\d+(\.\d\d?|\.\d{4,})?$/.test(cell)) return checkedValue(Number(cell), hint);
    return checkedValue(parseNumber(cell, proven ?? (isAmbiguousNumber(cell) ? markOf(cell) : "point")), hint);
  };
}

/** A quantity beside a rating is an extra, and the row stands without it. */
export function quantityReader(read: CellReaders["value"]): CellReaders["quantity"] {
  return (cell) => {
    const quantity = read(cell);
    return quantity === UNREADABLE ? Number.NaN : quantity;
  };
}

/** Reads a word such as `NA` as an empty cell once `--blank` says what those are, and keeps a few unreadable cells. */
export function ratingReader(
  read: CellReaders["value"],
  { blank = "auto" }: ReadOptions,
  unreadable: Set<string>,
): CellReaders["value"] {
  return (cell) => {
    const value = read(cell);
    if (value !== UNREADABLE) return value;
    if (blank !== "auto" && isMissing(cell)) return Number.NaN;
    if (unreadable.size < UNREADABLE_EXAMPLES) unreadable.add(detached(cell));
    return value;
  };
}

const tableMarks = new WeakMap<Table, DecimalMark | undefined>();

/** The mark that any column of numbers proves, such as a price beside a quantity. */
function markOfTable(table: Table): DecimalMark | undefined {
  if (!tableMarks.has(table)) {
    const columns = table.names.map((_, column) => filledCells(table.head, column).slice(0, 100));
    const numbers = columns.filter((cells) => mostly(cells, (cell) => !Number.isNaN(parseNumber(cell))));
    tableMarks.set(table, decimalMarkOf(numbers.flat()));
  }
  return tableMarks.get(table);
}
