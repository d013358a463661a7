// A quick second look at a few columns of a table. Cells that repeat are decoded once.
import { isUtf8 } from "node:buffer";
import type { Row, Table } from "../formats/table.ts";
import { ByteMemo } from "./byte-memo.ts";

const MOST_REMEMBERED = 2 ** 15;
/** A memo holds fewer than twice its limit, so a text is forgotten before its place is taken. */
const PLACES = 4 * MOST_REMEMBERED;
const NOT_PLAIN = -1;

/** `visit` must not keep the array. It may be given a repeated header or a row of totals. */
export async function visitCells(table: Table, columns: number[], visit: (cells: string[]) => void): Promise<void> {
  const rows = (batch: Row[]): void => {
    for (const { cells, fault } of batch) if (!fault) visit(cells);
  };
  if (!table.visitBytes) {
    for await (const batch of table.rows(columns)) rows(batch);
    return;
  }
  const fields = [...new Set(columns)].map((column) => {
    const texts: string[] = [];
    let count = 0;
    const remember = (bytes: Buffer): number => {
      const text = bytes.toString().trim();
      if (/""|''|\ufeff/.test(text) || !isUtf8(bytes)) return NOT_PLAIN;
      texts[count % PLACES] = text;
      return count++ % PLACES;
    };
    return { column, texts, memo: new ByteMemo(remember, MOST_REMEMBERED) };
  });
  const cells = table.names.map(() => "");
  await table.visitBytes({
    rows,
    cells(view, bounds) {
      for (const { column, texts, memo } of fields) {
        const place = memo.convert(view, bounds[2 * column], bounds[2 * column + 1]);
        if (place === NOT_PLAIN) return false;
        cells[column] = texts[place];
      }
      visit(cells);
      return true;
    },
  });
}
