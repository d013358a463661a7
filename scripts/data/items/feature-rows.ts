// Logs each shape of features file as rows of an item, a feature and a number.
import { stat } from "node:fs/promises";
import { MAX_ID_LENGTH } from "../../../src/model/text-limits.ts";
import type { Reporter } from "../../shared/progress.ts";
import { type DecimalMark, isMissing, isNumber } from "../cells.ts";
import type { DataFile } from "../files/data-file.ts";
import { openTable } from "../formats/open-table.ts";
import type { Table } from "../formats/table.ts";
import { type IdList, plainNumber } from "../ids.ts";
import { checkedValue, readersOf, valueReader } from "../ratings/cell-readers.ts";
import { NO_EXTRAS } from "../ratings/columns.ts";
import { loadRows } from "../ratings/load.ts";
import { RowLog } from "../ratings/row-log.ts";
import { cleanText, isNoValue } from "./catalogue-text.ts";
import { splitList } from "./categories.ts";
import type { FeatureLayout } from "./feature-layout.ts";

export interface FeatureReaders {
  items: IdList;
  names: IdList;
  decimal?: DecimalMark;
}

type RowReader = (cells: string[]) => [name: string, value: number][];

export async function loadFeatureRows(
  table: Table,
  layout: FeatureLayout,
  shared: FeatureReaders,
  reporter: Reporter,
): Promise<RowLog> {
  const { size } = await stat(table.file.path);
  const task = reporter.task("Reading features", size);
  const onProgress = (bytes: number): void => task.update(bytes);
  let log: RowLog;
  if (layout.kind === "scores") {
    const value = numberReader(table, layout.score, shared.decimal);
    const readers = {
      ...readersOf(table.file.name, shared.items, shared.names, { guest: "none" }),
      value,
      quantity: value,
    };
    const columns = { ...NO_EXTRAS, user: layout.item, item: layout.tag, rating: layout.score };
    log = await loadRows(
      table,
      columns,
      { ...readers, item: (cell) => shared.names.codeOf(cell) },
      {
        bytes: size,
        onProgress,
      },
    );
  } else {
    const read =
      layout.kind === "tags"
        ? tagReader(layout.tag, layout.isList)
        : wideReader(table, layout.numbers, layout.vectors, shared.decimal);
    log = await logRows(table, layout.item, read, shared, onProgress);
  }
  task.finish();
  return log;
}

async function logRows(
  table: Table,
  itemColumn: number,
  read: RowReader,
  shared: FeatureReaders,
  onProgress: (bytes: number) => void,
): Promise<RowLog> {
  const log = new RowLog(table.file.name, false);
  for await (const batch of table.rows(undefined, onProgress)) {
    for (const { line, cells, fault } of batch) {
      if (fault) log.skip(line, fault);
      const item = shared.items.codeOf(cells[itemColumn] ?? "");
      for (const [name, value] of fault ? [] : read(cells))
        log.add(line, item, shared.names.codeOf(name.slice(0, MAX_ID_LENGTH)), value, 0);
    }
  }
  return log;
}

/** Like counts, features have no scale to outgrow. */
function numberReader(table: Table, column: number, decimal?: DecimalMark): (cell: string) => number {
  const read = valueReader(table, column, "counts", decimal);
  return (cell) => (isMissing(cell) ? 0 : read(cell));
}

/** People type the same tag in many cases. */
function tagReader(column: number, isList: boolean): RowReader {
  return (cells) => {
    const cell = cells[column] ?? "";
    const tags = isList ? splitList(cell, cell.includes("|") ? "|" : /[,;]/) : [cleanText(cell)];
    return tags.filter((tag) => !isNoValue(tag)).map((tag) => [tag.toLowerCase(), 1]);
  };
}

function wideReader(table: Table, numbers: number[], vectors: number[], decimal?: DecimalMark): RowReader {
  const isUnique = (name: string): boolean =>
    name !== "" && table.names.indexOf(name) === table.names.lastIndexOf(name);
  const names = table.names.map((name, column) =>
    isUnique(name) && name.length <= MAX_ID_LENGTH ? name : `column ${column + 1}`,
  );
  const readers = numbers.map((column) => numberReader(table, column, decimal));
  return (cells) => {
    const features = numbers.map((column, index): [string, number] => [
      names[column],
      readers[index](cells[column] ?? ""),
    ]);
    for (const column of vectors) {
      const parts = (cells[column] ?? "").match(/[^\s,[\]]+/g) ?? [];
      for (const [index, part] of parts.entries())
        features.push([`${names[column]} ${index + 1}`, checkedValue(Number(part), "counts")]);
    }
    return features.filter(([, value]) => value !== 0);
  };
}

/** The words for numbered tags, from a file such as MovieLens's genome-tags.csv beside this one. */
export async function tagNames(file: DataFile, tags: string[]): Promise<string[] | undefined> {
  if (!tags.every(isNumber)) return undefined;
  const list = (await file.sibling?.(/^genome[-_]tags\./i)) ?? (await file.sibling?.(/^tags\.(csv|dat)/i));
  const table = list && list.path !== file.path ? await openTable(list).catch(() => undefined) : undefined;
  if (!table || table.names.length > 3 || /user|movie|item/i.test(table.names[0])) return undefined;
  const names = new Map<string, string>();
  for await (const batch of table.rows()) {
    for (const { cells } of batch) names.set(plainNumber(cells[0]), cleanText(cells[1] ?? ""));
  }
  return tags.map((tag) => names.get(tag) || tag);
}
