// A file's lines as cells, with no header and no fixed width assumed.
import { containerOf, type DataFile } from "../files/data-file.ts";
import { quoteOf } from "../formats/csv-dialect.ts";
import { RecordSplitter } from "../formats/csv-records.ts";
import { type Dialect, HEAD_ROWS, type Row, type Table, type TableOptions } from "../formats/table.ts";
import { openText } from "../formats/text.ts";
import { checkListLength } from "../limits.ts";
import { bracketedList } from "./list-cells.ts";

export interface CellGrid {
  file: DataFile;
  dialect: Dialect;
  /** The first lines that hold something, without empty cells at their ends. */
  head: Row[];
  rows(onProgress?: (bytes: number) => void): AsyncIterable<Row[]>;
}

/** In the order that breaks a tie. */
const SEPARATORS = ["::", "\t", ";", ",", "|"];
const NOTE = /^(#\s|#$|%|\/\/|```|sep=)/i;

export async function textGrid(file: DataFile, options: TableOptions): Promise<CellGrid> {
  const text = await openText(file, options.encoding);
  const gzip = (await containerOf(file)) === "gzip";
  const quote = quoteOf(text.head);
  const lines = text.head.split("\n", HEAD_ROWS).filter((line) => line.trim() !== "");
  // A list for a whole line has quotes round it, where one column of lists was saved as CSV.
  const isWrapped = lines.filter((line) => /^"([^"]*[,;|][^"]*|\[.*\])"$/.test(line)).length > lines.length / 2;
  const declared = file.sheet ? "," : (options.separator ?? /^"?sep=(.)/i.exec(text.head)?.[1]);
  const separator = declared ?? separatorOf(isWrapped ? lines : lines.map((line) => line.replace(/"[^"]*"/g, "")));
  const splitter = (): RecordSplitter => new RecordSplitter(file.name, { separator, quote, backslash: false });
  const partsOf = (cell: string): string[] =>
    (cell.startsWith("[") ? (bracketedList(cell) ?? []) : cell.split(separator)).map((part) => String(part).trim());
  const cleaned = (rows: Row[]): Row[] =>
    filledRows(isWrapped ? rows.map(({ line, cells }) => ({ line, cells: cells.flatMap(partsOf) })) : rows);
  const head = cleaned(splitter().push(text.head, text.complete).slice(0, HEAD_ROWS));
  // One cell may be the user's.
  for (const { line, cells } of head) checkListLength(file.name, line, cells.length - 1);
  return {
    file,
    get dialect() {
      if (file.sheet) return { format: "xlsx" as const, header: false };
      return { format: "csv" as const, gzip, encoding: text.encoding, separator, header: false };
    },
    head,
    async *rows(onProgress) {
      const records = splitter();
      for await (const chunk of text.chunks(onProgress)) yield cleaned(records.push(chunk));
      yield cleaned(records.push("", true));
    },
  };
}

/** For JSON and Parquet. The names of the columns, where there are any, are line 0. */
export function tableGrid(table: Table, arrays: Row[]): CellGrid {
  const header = table.dialect.header ? [{ line: 0, cells: table.names }] : [];
  const head = table.arrays ? arrays : table.head.map((cells, row) => ({ line: row + 1, cells }));
  return {
    file: table.file,
    dialect: table.dialect,
    head: filledRows([...header, ...head]),
    async *rows(onProgress) {
      for await (const batch of table.arrays?.(onProgress) ?? table.rows(undefined, onProgress))
        yield filledRows(batch);
    },
  };
}

/** The one that most lines have. Names of products hold spaces, so those separate only where nothing else does. */
function separatorOf(lines: string[]): string {
  const counts = SEPARATORS.map((separator) => lines.filter((line) => line.includes(separator)).length);
  const most = Math.max(...counts);
  return most > lines.length / 5 ? SEPARATORS[counts.indexOf(most)] : " ";
}

function filledRows(rows: Row[]): Row[] {
  return rows.flatMap((row) => {
    const length = row.cells.findLastIndex((cell) => cell !== "") + 1;
    if (row.fault) return row;
    if (length === 0 || NOTE.test(row.cells[0])) return [];
    return length === row.cells.length ? row : { line: row.line, cells: row.cells.slice(0, length) };
  });
}
