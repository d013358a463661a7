import type { Reporter } from "../../shared/progress.ts";
import { isKnownName } from "../column-names.ts";
import { containerOf, type DataFile } from "../files/data-file.ts";
import { quoted } from "../wording.ts";
import { withPartition } from "./added-columns.ts";
import { csvTable } from "./csv-table.ts";
import { jsonTable, looksLikeJson } from "./json-table.ts";
import { parquetTable } from "./parquet-table.ts";
import type { Table, TableOptions } from "./table.ts";
import { EmptyFileError, looksLikeFeed, openText } from "./text.ts";
import { feedTable } from "./xml-table.ts";

/** Reads the head of a file of any format. `names` are columns that the user named, which help to find the header. */
export async function openTable(file: DataFile, options: TableOptions = {}, names: string[] = []): Promise<Table> {
  return withPartition(await openFormat(file, options, names));
}

/** The parts of one table, opened in turn. Parts with no rows are passed over, unless all are such. */
export async function* openParts(
  files: DataFile[],
  options: TableOptions = {},
  names: string[] = [],
): AsyncGenerator<Table> {
  let found = false;
  for (const file of files) {
    const table = await openTable(file, options, names).catch((error) =>
      error instanceof EmptyFileError ? undefined : Promise.reject(error),
    );
    if (!table || (table.head.length === 0 && !(await hasRows(table)))) continue;
    found = true;
    yield table;
  }
  if (found) return;
  await openTable(files[0], options, names);
  throw new Error(`${files[0].name} has a header but no rows. Export it again, with its rows.`);
}

export async function hasRows(table: Table): Promise<boolean> {
  for await (const batch of table.rows([])) if (batch.length > 0) return true;
  return false;
}

async function openFormat(file: DataFile, options: TableOptions, names: string[]): Promise<Table> {
  const container = await containerOf(file);
  if (container === "parquet") return parquetTable(file);
  const text = await openText(file, options.encoding);
  const gzip = container === "gzip";
  if (!file.sheet && looksLikeJson(text.head)) return jsonTable(file, text, gzip);
  if (!file.sheet && looksLikeFeed(text.head)) return feedTable(file, text, gzip);
  const isName = (cell: string): boolean =>
    isKnownName(cell) || /^(items|products|skus)$/i.test(cell) || (!/^\d+$/.test(cell) && names.includes(cell));
  return csvTable(file, text, gzip, { ...options, isName });
}

/** For after the rows are read: only then is it known whether any of them was not UTF-8. */
export function noteGuessedEncoding(table: Table, options: TableOptions, reporter: Reporter): void {
  if (options.encoding || table.dialect.encoding !== "windows-1252") return;
  const guess = `${table.file.name} is not UTF-8, and was read as Windows-1252`;
  // Western words have an accent here and there. Words of nothing else are another script.
  const garbled = table.head.flat().find((cell) => /[\u0080-\u0192\u2013-\u2122]{4}/.test(cell));
  if (garbled === undefined) reporter.notice(`${guess}. --encoding names another encoding.`);
  else
    reporter.warn(
      `${guess}, which gives text such as ${quoted(garbled)}. Name its encoding with --encoding, such as windows-1251, gbk, shift_jis or euc-kr.`,
    );
}
