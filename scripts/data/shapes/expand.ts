// Makes a table of one event on each row from rows that hold many.
import { HEAD_ROWS, type Row, type Table } from "../formats/table.ts";
import type { FileShape } from "../reading.ts";

export interface ShapedTable {
  table: Table;
  shape: FileShape;
  /** How the file was read, for a notice. Missing where each row is an event. */
  how?: string;
  /** What may have been misread, for a warning. */
  doubt?: string;
}

/** Gives the cells of each event in a row, of which only `columns` need be filled. It sees the rows in order. */
export type ExpandRow = (row: Row, columns: number[]) => Iterable<string[] | { fault: string }>;

export interface Expansion extends Pick<Table, "names" | "usual" | "isOfLists"> {
  /** The source's first rows. */
  sample: Row[];
  rows(columns: number[], onProgress?: (bytes: number) => void): AsyncIterable<Row[]>;
  startPass(): ExpandRow;
}

const BATCH_ROWS = 4096;

/** `part` keeps apart the baskets of several files. */
export const basketId = (part: number, number: number): string => `basket:${part > 0 ? `${part + 1}.` : ""}${number}`;

export function expandedTable(source: Pick<Table, "file" | "dialect">, expansion: Expansion): Table {
  const { names, usual, isOfLists, sample, startPass } = expansion;
  const all = [...names.keys()];
  const head: string[][] = [];
  const expand = startPass();
  for (const row of sample.filter(({ fault }) => !fault)) {
    for (const cells of expand(row, all))
      if (Array.isArray(cells) && head.push(all.map((column) => cells[column] ?? "")) >= HEAD_ROWS) break;
    if (head.length >= HEAD_ROWS) break;
  }
  return {
    file: source.file,
    get dialect() {
      return source.dialect;
    },
    names,
    usual,
    isOfLists,
    head,
    async *rows(columns = all, onProgress = undefined) {
      const expand = startPass();
      let rows: Row[] = [];
      for await (const batch of expansion.rows(columns, onProgress)) {
        for (const row of batch) {
          for (const cells of row.fault ? [{ fault: row.fault }] : expand(row, columns)) {
            const event = Array.isArray(cells) ? { line: row.line, cells } : { line: row.line, cells: [], ...cells };
            if (rows.push(event) < BATCH_ROWS) continue;
            yield rows;
            rows = [];
          }
        }
      }
      yield rows;
    },
  };
}
