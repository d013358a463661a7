// Every format is read as a table of text.
import type { DataFile } from "../files/data-file.ts";

/** Settles what a file leaves open. */
export interface TableOptions {
  encoding?: string;
  separator?: string;
  header?: boolean;
}

export interface Dialect {
  format: "csv" | "json" | "parquet" | "xlsx" | "xml";
  gzip?: boolean;
  encoding?: string;
  separator?: string;
  header: boolean;
  /** Titles and comments before the header or the first row. */
  linesAbove?: number;
}

export interface Row {
  line: number;
  /** Trimmed. Cells that the row lacks are left off its end. */
  cells: string[];
  /** Why the cells cannot be trusted. */
  fault?: string;
}

/** How DuckDB reads the same rows as `Table.rows`, or fails. */
export interface SqlScan {
  from: string;
  /** One expression of type VARCHAR for each column that was asked for. */
  columns: string[];
}

/** Takes a table's rows in order, each in one of two ways. */
export interface RowVisitor {
  /**
   * Cell c is the bytes from `bounds[2 * c]` up to `bounds[2 * c + 1]`, which may be overwritten once the row is taken.
   * A row that is refused comes again, to `rows`.
   */
  cells(view: DataView, bounds: Int32Array, line: number): boolean;
  rows(rows: Row[]): void;
}

export interface Table {
  file: DataFile;
  dialect: Dialect;
  /** One for each column; empty where it has no name. */
  names: string[];
  /** For a table that was made from another: what each column would usually be called. */
  usual?: string[];
  /** Whether its rows are the entries of lists, with a row of no item for an empty list. */
  isOfLists?: boolean;
  /** The first sound rows, each as long as `names`. */
  head: string[][];
  /** Every row that is not empty, in batches. With `columns`, only those cells need be filled. */
  rows(columns?: number[], onProgress?: (bytes: number) => void): AsyncIterable<Row[]>;
  /** For JSON: the same rows with all their cells, where those are arrays of any length. */
  arrays?(onProgress?: (bytes: number) => void): AsyncIterable<Row[]>;
  /** A faster way through the same rows, for separated text in UTF-8. */
  visitBytes?(visitor: RowVisitor, onProgress?: (bytes: number) => void): Promise<void>;
  /** Whether the file has none of the quirks that other programs, such as Spark, would read differently. */
  isRegular?: boolean;
  /** For Parquet and regular JSON Lines. */
  scan?(columns: number[]): SqlScan;
}

export const HEAD_ROWS = 2000;

export function headOf(rows: Row[], width: number): string[][] {
  return rows
    .filter((row) => !row.fault)
    .slice(0, HEAD_ROWS)
    .map((row) => Array.from({ length: width }, (_, column) => row.cells[column] ?? ""));
}

/** The cells of the head that hold something. */
export function filledCells(head: string[][], column: number): string[] {
  return head.map((row) => row[column] ?? "").filter((cell) => cell !== "");
}
