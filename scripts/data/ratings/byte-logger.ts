// Logs the plain rows of separated text straight from their bytes.
import { isUtf8 } from "node:buffer";
import { tagOf } from "../events/events.ts";
import { NON_DATA_LINE, TOTAL } from "../formats/csv-table.ts";
import type { RowVisitor, Table } from "../formats/table.ts";
import { NO_ID } from "../ids.ts";
import { ByteMemo } from "./byte-memo.ts";
import { type CellReaders, MOST_REMEMBERED } from "./cell-readers.ts";
import type { Columns } from "./columns.ts";
import { IdMemo, TimeMemo } from "./digit-memos.ts";
import { type PlainField, plainFields } from "./plain-fields.ts";
import { type RowLog, UNREADABLE } from "./row-log.ts";

interface ByteField extends Pick<PlainField, "column"> {
  memo: ByteMemo;
}

export class ByteLogger implements Pick<RowVisitor, "cells"> {
  readonly #columns: Columns;
  readonly #log: RowLog;
  readonly #users: IdMemo;
  readonly #items: IdMemo;
  readonly #times: TimeMemo;
  readonly #value?: ByteField;
  readonly #quantity?: ByteField;
  readonly #type?: ByteField;
  readonly #order?: ByteField;
  readonly #session?: ByteField;
  readonly #checks: ByteField[];

  constructor({ names }: Table, columns: Columns, readers: CellReaders, log: RowLog) {
    this.#columns = columns;
    this.#log = log;
    /** Gives `refusal` for a cell that only its whole line can explain. */
    const plain =
      ({ column, read }: PlainField, refusal: number) =>
      (bytes: Buffer) => {
        const cell = bytes.toString().trim();
        const isNoData =
          (cell !== "" && cell === names[column]) ||
          ((column === 0 || cell.includes("---")) && NON_DATA_LINE.test(cell) && !/^#\w/.test(cell));
        return isNoData || /""|''|\ufeff/.test(cell) || cell.includes("\x1a") || !isUtf8(bytes) ? refusal : read(cell);
      };
    const fieldOf = (field: PlainField): ByteField => ({
      column: field.column,
      memo: new ByteMemo(plain(field, UNREADABLE), MOST_REMEMBERED),
    });
    const { user, item, value, quantity, type, order, session, checks } = plainFields(columns, readers);
    this.#users = new IdMemo(plain(user, NO_ID));
    this.#items = new IdMemo(plain(item, NO_ID));
    this.#times = new TimeMemo((bytes) => readers.timeParser.read(bytes.toString().trim()));
    this.#value = value && fieldOf(value);
    this.#quantity = quantity && fieldOf(quantity);
    this.#type = type && fieldOf(type);
    this.#order = order && fieldOf(order);
    this.#session = session && fieldOf(session);
    this.#checks = checks.map(fieldOf);
  }

  cells(view: DataView, bounds: Int32Array, line: number): boolean {
    const { user, item, time } = this.#columns;
    if (startsWithTotal(view, bounds)) return false;
    const userCode = this.#users.convert(view, bounds[2 * user], bounds[2 * user + 1]);
    const itemCode = this.#items.convert(view, bounds[2 * item], bounds[2 * item + 1]);
    if (userCode === NO_ID || itemCode === NO_ID) return false;
    const value = this.#value ? numberOf(this.#value, view, bounds) : 1;
    const quantity = this.#quantity ? numberOf(this.#quantity, view, bounds) : 0;
    let order = this.#order ? numberOf(this.#order, view, bounds) : 0;
    if (order === 0 && this.#session) order = numberOf(this.#session, view, bounds);
    const tag = tagOf(this.#type ? numberOf(this.#type, view, bounds) : 0, order);
    if (value === UNREADABLE || quantity === UNREADABLE || tag === UNREADABLE) return false;
    for (let check = 0; check < this.#checks.length; check++)
      if (numberOf(this.#checks[check], view, bounds) !== 0) return false;
    // Last, since it overwrites the cell's digits.
    const seconds = time === undefined ? 0 : this.#times.convert(view, bounds[2 * time], bounds[2 * time + 1]);
    this.#log.add(line, userCode, itemCode, value, seconds, tag, quantity);
    return true;
  }
}

function numberOf({ column, memo }: ByteField, view: DataView, bounds: Int32Array): number {
  return memo.convert(view, bounds[2 * column], bounds[2 * column + 1]);
}

const TOTAL_INITIALS = new Uint8Array(256).map((_, byte) => Number("GSTgst".includes(String.fromCharCode(byte))));

/** A row of totals may have its label in a column that nothing else reads. Its first letters spare most rows the test. */
function startsWithTotal(view: DataView, bounds: Int32Array): boolean {
  if (TOTAL_INITIALS[view.getUint8(bounds[0])] === 0 || bounds[1] - bounds[0] > "grand totals:".length) return false;
  if (!"oure".includes(String.fromCharCode(view.getUint8(bounds[0] + 1) | 32))) return false;
  return TOTAL.test(
    Buffer.from(view.buffer, view.byteOffset + bounds[0], bounds[1] - bounds[0])
      .toString()
      .trim(),
  );
}
