import type { Reporter } from "../../progress.ts";
import { isKnownName } from "../column-names.ts";
import { containerOf, type DataFile } from "../files/data-file.ts";
import { csvTable } from "./csv-table.ts";
import { jsonTable, looksLikeJson } from "./json-table.ts";
import { parquetTable } from "./parquet-table.ts";
import type { Table, TableOptions } from "./table.ts";
import { openText } from "./text.ts";

/** Reads the head of a file of any format. `names` are columns that the user named, which help to find the header. */
export async function openTable(file: DataFile, options: TableOptions = {}, names: string[] = []): Promise<Table> {
  const container = await containerOf(file);
  if (container === "parquet") return parquetTable(file);
  const text = await openText(file, options.encoding);
  const gzip = container === "gzip";
  if (!file.sheet && looksLikeJson(text.head)) return jsonTable(file, text, gzip);
  const isName = (cell: string): boolean => isKnownName(cell) || (!/^\d+$/.test(cell) && names.includes(cell));
  return csvTable(file, text, gzip, { ...options, isName });
}

/** For after the rows are read: only then is it known whether any of them was not UTF-8. */
export function noteGuessedEncoding(table: Table, options: TableOptions, reporter: Reporter): void {
  if (options.encoding || table.dialect.encoding !== "windows-1252") return;
  reporter.notice(`${table.file.name} is not UTF-8, and was read as Windows-1252. --encoding names another encoding.`);
}
