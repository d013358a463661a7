// Logs a table's rows, whether they come as text or as bytes.
import { isUtf8 } from "node:buffer";
import { NON_DATA_LINE } from "../formats/csv-table.ts";
import type { Row, RowVisitor, Table } from "../formats/table.ts";
import { NO_ID } from "../ids.ts";
import { ByteMemo } from "./byte-memo.ts";
import { type CellReaders, MOST_REMEMBERED } from "./cell-readers.ts";
import type { Columns } from "./columns.ts";
import { IdMemo, TimeMemo } from "./digit-memos.ts";
import { type RowLog, UNREADABLE } from "./row-log.ts";

export class RowLogger implements RowVisitor {
  readonly #columns: Columns;
  readonly #readers: CellReaders;
  readonly #log: RowLog;
  readonly #users: IdMemo;
  readonly #items: IdMemo;
  readonly #values: ByteMemo;
  readonly #times: TimeMemo;

  constructor({ names }: Table, columns: Columns, readers: CellReaders, log: RowLog) {
    this.#columns = columns;
    this.#readers = readers;
    this.#log = log;
    /** Gives `refusal` for a cell that only its whole line can explain. */
    const plain = (column: number | undefined, refusal: number, read: (cell: string) => number) => (bytes: Buffer) => {
      const cell = bytes.toString().trim();
      const isNoData =
        (cell !== "" && cell === names[column ?? -1]) ||
        ((column === 0 || cell.includes("---")) && NON_DATA_LINE.test(cell));
      return isNoData || /""|''|\ufeff/.test(cell) || cell.includes("\x1a") || !isUtf8(bytes) ? refusal : read(cell);
    };
    this.#users = new IdMemo(plain(columns.user, NO_ID, (cell) => readers.users.codeOf(cell)));
    this.#items = new IdMemo(plain(columns.item, NO_ID, (cell) => readers.items.codeOf(cell)));
    this.#values = new ByteMemo(plain(columns.rating, UNREADABLE, readers.value), MOST_REMEMBERED);
    this.#times = new TimeMemo((bytes) => readers.timeParser.read(bytes.toString().trim()));
  }

  rows(rows: Row[]): void {
    const { user, item, rating, time } = this.#columns;
    const { users, items, timeParser, value } = this.#readers;
    for (const { line, cells, fault } of rows) {
      if (fault) {
        this.#log.skip(line, fault);
        continue;
      }
      this.#log.add(
        line,
        users.codeOf(cells[user] ?? ""),
        items.codeOf(cells[item] ?? ""),
        rating === undefined ? 1 : value(cells[rating] ?? ""),
        time === undefined ? 0 : timeParser.read(cells[time] ?? ""),
      );
    }
  }

  cells(view: DataView, bounds: Int32Array, line: number): boolean {
    const { user, item, rating, time } = this.#columns;
    const userCode = this.#users.convert(view, bounds[2 * user], bounds[2 * user + 1]);
    const itemCode = this.#items.convert(view, bounds[2 * item], bounds[2 * item + 1]);
    if (userCode === NO_ID || itemCode === NO_ID) return false;
    const value = rating === undefined ? 1 : this.#values.convert(view, bounds[2 * rating], bounds[2 * rating + 1]);
    if (value === UNREADABLE) return false;
    const seconds = time === undefined ? 0 : this.#times.convert(view, bounds[2 * time], bounds[2 * time + 1]);
    this.#log.add(line, userCode, itemCode, value, seconds);
    return true;
  }
}
