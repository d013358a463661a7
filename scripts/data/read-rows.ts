import type { Reporter } from "../shared/progress.ts";
import { parseNumber } from "./cells.ts";
import { TimeParser } from "./dates.ts";
import { IdList } from "./ids.ts";
import { assemble, type Logged } from "./ratings/assemble.ts";
import { checkedValue } from "./ratings/cell-readers.ts";
import { RowLog } from "./ratings/row-log.ts";
import type { ReadOptions, ReadResult } from "./reading.ts";

export interface RatingRow {
  user: string | number | bigint;
  item: string | number | bigint;
  /** A rating or a count. Leave it out for a bare interaction. */
  rating?: number | null;
  time?: number | string | Date | null;
}

const NAME = "the input";

/** Ratings from rows in memory, with the meaning that the same rows would have in a file. */
export async function ratingsFromRows(
  rows: Iterable<RatingRow> | AsyncIterable<RatingRow>,
  options: ReadOptions,
  reporter: Reporter,
): Promise<ReadResult> {
  const users = new IdList(NAME, []);
  const items = new IdList(NAME, []);
  const timeParser = new TimeParser(options.dateOrder);
  const log = new RowLog(NAME, true);
  const hint = options.feedback === "counts" ? "counts" : undefined;
  let timed = false;

  function add({ user, item, rating, time }: RatingRow): void {
    const number = typeof rating === "number" ? rating : parseNumber(String(rating));
    const value = rating === undefined || rating === null ? Number.NaN : checkedValue(number, hint);
    const seconds = time instanceof Date ? time.getTime() / 1000 : timeParser.read(String(time ?? ""));
    timed ||= !Number.isNaN(seconds);
    log.add(log.rows + 1, users.codeOf(idText(user)), items.codeOf(idText(item)), value, seconds);
  }

  if (Symbol.asyncIterator in rows) for await (const row of rows) add(row);
  else for (const row of rows) add(row);

  const hasValues = log.blank.count + log.skipped.count < log.rows;
  if (!hasValues) for (const block of log.blocks) block.values.fill(1, 0, block.length);
  const logged: Logged = { name: NAME, logs: [log], users, items, timeParser, hasValues, hint, unreadable: new Set() };
  // Leaving out a rating is deliberate here, unlike an empty cell in a file.
  return assemble(logged, { blank: "unrated", ...options, times: options.times && timed }, reporter);
}

function idText(id: RatingRow["user"] | null | undefined): string {
  if (typeof id === "number" && Math.abs(id) > Number.MAX_SAFE_INTEGER) {
    throw new Error(`The id ${id} is too large for a number, and has lost digits. Pass ids as strings.`);
  }
  return Number.isNaN(id) ? "" : String(id ?? "").trim();
}
