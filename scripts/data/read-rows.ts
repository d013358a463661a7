import type { Reporter } from "../shared/progress.ts";
import { parseNumber } from "./cells.ts";
import { IdList } from "./ids.ts";
import { assemble, type Logged } from "./ratings/assemble.ts";
import { checkedValue, quantityReader, readersOf } from "./ratings/cell-readers.ts";
import { type Columns, NO_EXTRAS } from "./ratings/columns.ts";
import { RowLog } from "./ratings/row-log.ts";
import { RowLogger } from "./ratings/row-logger.ts";
import type { ReadOptions, ReadResult } from "./reading.ts";

export interface RatingRow {
  user: string | number | bigint;
  item: string | number | bigint;
  /** A rating or a count. Leave it out for a bare interaction. */
  rating?: number | null;
  time?: number | string | Date | null;
}

export interface EventRow extends Omit<RatingRow, "user"> {
  /** A guest has none, and is told apart by the order. */
  user?: RatingRow["user"] | null;
  /** Such as `view`, `cart`, `purchase` or `refund`. */
  type?: string | null;
  /** Below 0 for a return. */
  quantity?: number | null;
  /** The order, basket or session. */
  order?: string | number | bigint | null;
}

const NAME = "the input";
const COLUMNS: Columns = { ...NO_EXTRAS, user: 0, item: 1, rating: 2, time: 3, type: 4, quantity: 5, order: 6 };

/** Events from rows in memory, with the meaning that the same rows would have in a file. */
export async function ratingsFromRows(
  rows: Iterable<EventRow> | AsyncIterable<EventRow>,
  options: ReadOptions,
  reporter: Reporter,
): Promise<ReadResult> {
  const shared = readersOf(NAME, new IdList(NAME, []), new IdList(NAME, []), options);
  const log = new RowLog(NAME, true);
  const numberIn = (cell: string, hint?: "counts"): number =>
    cell === "" ? Number.NaN : checkedValue(Number.isNaN(Number(cell)) ? parseNumber(cell) : Number(cell), hint);
  const hint = options.feedback === "counts" ? "counts" : undefined;
  const value = (cell: string): number => numberIn(cell, hint);
  const logger = new RowLogger(
    COLUMNS,
    { ...shared, value, quantity: quantityReader((cell) => numberIn(cell, "counts")) },
    log,
  );

  function add({ user, item, rating, time, type, quantity, order }: EventRow): void {
    const seconds = time instanceof Date ? time.getTime() / 1000 : time;
    const others = [rating, seconds, type, quantity].map((cell) => String(cell ?? "").trim());
    logger.add({ line: log.rows + 1, cells: [idText(user), idText(item), ...others, idText(order)] });
  }

  if (Symbol.asyncIterator in rows) for await (const row of rows) add(row);
  else for (const row of rows) add(row);

  const kept = log.blocks.reduce((sum, { length }) => sum + length, 0);
  const hasRatings = log.blank.count < kept;
  const isQuantity = !hasRatings && log.blocks.some(({ quantities }) => quantities);
  const isTimed = log.blocks.some(({ times, length }) => times.subarray(0, length).some((time) => !Number.isNaN(time)));
  for (const block of log.blocks) {
    if (!isTimed) block.times = block.times.subarray(0, 0);
    for (let row = 0; !hasRatings && row < block.length; row++) block.values[row] = block.quantities?.[row] || 1;
  }
  const hasOrders = log.blocks.some(({ tags }) => tags);
  shared.types.areSales = shared.types.types.length === 1 && !hasRatings && (isQuantity || hasOrders);
  const logged: Logged = {
    ...shared,
    name: NAME,
    logs: [log],
    userName: "user",
    hasOrders: false,
    isOfBaskets: false,
    isQuantity,
    hasValues: hasRatings || isQuantity,
    hint: isQuantity ? "counts" : hint,
    unreadable: new Set(),
  };
  // Leaving out a rating is deliberate here, unlike an empty cell in a file.
  return assemble(logged, { blank: "unrated", ...options }, reporter);
}

function idText(id: EventRow["user"]): string {
  if (typeof id === "number" && Math.abs(id) > Number.MAX_SAFE_INTEGER) {
    throw new Error(`The id ${id} is too large for a number, and has lost digits. Pass ids as strings.`);
  }
  return Number.isNaN(id) ? "" : String(id ?? "").trim();
}
