// Reads a catalogue that has a row for each item, joined to the ratings by the column that matches most of their ids.
import { stat } from "node:fs/promises";
import { MAX_ID_LENGTH } from "../../../src/model/text-limits.ts";
import type { Reporter } from "../../shared/progress.ts";
import type { FoundNotes } from "../attributes/column-notes.ts";
import type { DataFile } from "../files/data-file.ts";
import type { Row, Table } from "../formats/table.ts";
import { speller } from "../ids.ts";
import type { SkippedRow } from "../reading.ts";
import type { Catalogue } from "../tables.ts";
import { quoted } from "../wording.ts";
import { detailName, type ItemReader, type ItemReading, itemReader } from "./catalogue-item.ts";
import { type CatalogueKey, directKey, idColumns, linkedKeys } from "./catalogue-keys.ts";
import { ENOUGH_MATCHED } from "./match.ts";

export interface ReadItems {
  catalogue: Catalogue;
  skipped: SkippedRow[];
  /** Unrated items that did not fit. */
  leftOut: number;
}

interface Pass extends ReadItems {
  /** How many rated items each of the keys finds. */
  matches: number[];
  rows: number;
  reader: ItemReader;
}

/** A catalogue may dwarf the ratings, and every item that is kept goes into the model. */
const LEAST_UNRATED_KEPT = 200_000;
const SLOW_BYTES = 2 ** 25;

export const mostUnratedFor = (rated: number): number => Math.max(rated, LEAST_UNRATED_KEPT);

export async function readPlainCatalogue(
  tables: Table[],
  { itemIds, links, ...reading }: ItemReading & { itemIds: string[]; links?: DataFile },
  reporter: Reporter,
): Promise<ReadItems & { notes: FoundNotes; columnsLeftOut: string[] }> {
  const [table] = tables;
  const spell = speller("items", itemIds);
  // Training kept the columns that it did not join by as details, and an update must not be joined by those either.
  const all = idColumns(table);
  const likeliest = all.filter((column) => !reading.known?.details.has(detailName(table, column)));
  const keys = [
    ...(likeliest.length > 0 ? likeliest : all).map((column) => directKey(table, column, spell)),
    ...(links ? await linkedKeys(table, links) : []),
  ];
  const rated = new Set(itemIds);

  let pass = await readWith(tables, keys, rated, reading, reporter);
  const better = betterKey(keys, pass.matches, rated.size, reading.known ? pass.rows : 0);
  if (better) {
    const column = table.dialect.header ? quoted(table.names[better.column]) : better.column + 1;
    const through = better.through ? `, through ${better.through}` : "";
    reporter.notice(`Joined ${table.file.name} by its column ${column}${through}, which finds the most rated items.`);
    pass = await readWith(tables, [better], rated, reading, reporter);
  }
  const { catalogue, skipped, leftOut, reader } = pass;
  // Through links.csv, the column does not hold the items' own ids.
  const notes = better?.through
    ? { ...reader.notes, sources: { ...reader.notes.sources, id: undefined } }
    : reader.notes;
  return { catalogue, skipped, leftOut, notes, columnsLeftOut: reader.leftOut };
}

/** Two numberings of the same items can overlap almost wholly, so the key that finds the most wins. */
function betterKey(
  keys: CatalogueKey[],
  matches: number[],
  ratedCount: number,
  updatedRows: number,
): CatalogueKey | undefined {
  const most = Math.max(...matches);
  // An update may have only new items, some of which any other column may match by chance.
  if (most < ENOUGH_MATCHED * Math.min(updatedRows, ratedCount)) return undefined;
  const key = keys[matches.indexOf(most)];
  const enough = ratedCount * ENOUGH_MATCHED;
  // A column of small numbers matches some ids by chance, so it must match well where the first key does not.
  const convincing = key.through !== undefined || matches[0] === 0 || (most >= enough && matches[0] < enough);
  return most > matches[0] && convincing ? key : undefined;
}

/** Reads the items under the first key, and counts what the other keys would find. */
async function readWith(
  tables: Table[],
  keys: CatalogueKey[],
  rated: Set<string>,
  reading: ItemReading,
  reporter: Reporter,
): Promise<Pass> {
  const reader = await itemReader(tables[0], keys[0].column, reading);
  const found = keys.map(() => new Set<string>());
  const pass: Pass = { catalogue: new Map(), matches: [], skipped: [], leftOut: 0, rows: 0, reader };
  const mostUnrated = mostUnratedFor(rated.size);

  function add(row: Row, file: string): void {
    const { line, cells, fault } = reader.mend(row);
    pass.rows++;
    const key = cells[keys[0].column] ?? "";
    const reason = fault ?? faultOfId(key);
    if (reason) return void pass.skipped.push({ file, line, reason });
    for (const id of keys[0].idsOf(key)) {
      if (pass.catalogue.has(id)) continue;
      if (rated.has(id)) found[0].add(id);
      else if (pass.catalogue.size - found[0].size >= mostUnrated) {
        pass.leftOut++;
        continue;
      }
      pass.catalogue.set(id, reader.read(cells));
    }
    for (let index = 1; index < keys.length; index++) {
      for (const id of keys[index].idsOf(cells[keys[index].column] ?? "")) if (rated.has(id)) found[index].add(id);
    }
  }

  for (const table of tables) {
    const { size } = await stat(table.file.path);
    const task = size > SLOW_BYTES ? reporter.task("Reading the catalogue", size) : undefined;
    for await (const batch of table.rows([...keys.map(({ column }) => column), ...reader.columns], (bytes) =>
      task?.update(bytes),
    )) {
      for (const row of batch) add(row, table.file.name);
    }
    task?.finish();
  }
  return { ...pass, matches: found.map(({ size }) => size) };
}

function faultOfId(id: string): string | undefined {
  if (id === "") return "no id";
  return id.length > MAX_ID_LENGTH ? `an id of over ${MAX_ID_LENGTH} characters` : undefined;
}
