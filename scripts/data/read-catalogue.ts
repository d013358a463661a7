import { stat } from "node:fs/promises";
import type { ColumnNotes } from "../../src/model/attributes.ts";
import { MAX_ID_LENGTH } from "../../src/model/text-limits.ts";
import type { Reporter } from "../shared/progress.ts";
import { plainName } from "./column-names.ts";
import type { DataFile } from "./files/data-file.ts";
import { LINKS, withTableFiles } from "./find-data-set.ts";
import { noteGuessedEncoding, openParts } from "./formats/open-table.ts";
import type { Row, Table } from "./formats/table.ts";
import { speller } from "./ids.ts";
import { detailName, type ItemReader, type ItemReading, itemReader } from "./items/catalogue-item.ts";
import { type CatalogueKey, directKey, idColumns, linkedKeys } from "./items/catalogue-keys.ts";
import { ENOUGH_MATCHED, noteMatch } from "./items/match.ts";
import { readShopProducts } from "./items/product-rows.ts";
import { isSalesFile } from "./items/sales-file.ts";
import { shopCatalogue } from "./items/shop-catalogue.ts";
import { readSoldProducts } from "./items/sold-products.ts";
import type { KnownItems } from "./items/update-columns.ts";
import { describeSkipped } from "./ratings/notices.ts";
import type { SkippedRow } from "./reading.ts";
import type { Catalogue } from "./tables.ts";
import { productExportOf } from "./tools.ts";
import { counted, listed, quoted } from "./wording.ts";

export interface CatalogueOptions {
  /** The items that have ratings. */
  itemIds: string[];
  /** MovieLens's links.csv. One that lies beside the catalogue is found without it. */
  links?: DataFile;
  encoding?: string;
  /** Leaves a catalogue unread, and gives an empty one, unless it can say that several ids are one product. */
  onlyVariants?: boolean;
  /** Present where the file updates a model's catalogue, and so may have only some of its rows and columns. */
  updates?: KnownItems & { onColumns(names: string[]): void };
  /** They are read as details, whatever they look like. */
  privateColumns?: string[];
  /** Is told what was learned of the columns. */
  onNotes?(notes: ColumnNotes): void;
}

interface Pass {
  catalogue: Catalogue;
  /** How many rated items each of the keys finds. */
  matches: number[];
  skipped: SkippedRow[];
  /** Unrated items that did not fit. */
  leftOut: number;
  rows: number;
  reader: ItemReader;
}

/** A catalogue may dwarf the ratings, and every item that is kept goes into the model. */
const LEAST_UNRATED_KEPT = 200_000;
const UPDATE_NAMES = ["id", "handle", "title", "category", "price", "stock"];
const SLOW_BYTES = 2 ** 25;

const mostUnratedFor = (rated: number): number => Math.max(rated, LEAST_UNRATED_KEPT);

/** Titles, categories and details, under the ids that the ratings use. */
export function readCatalogue(
  location: string | DataFile[],
  options: CatalogueOptions,
  reporter: Reporter,
): Promise<Catalogue> {
  return withTableFiles(location, "catalogue", reporter, async (files) => {
    const tables = await openAlike(files, options);
    const [table] = tables;
    const [toolName, tool] = productExportOf(table.names) ?? [];
    const isSales = isSalesFile(table);
    if (options.onlyVariants && (isSales || !tool)) return new Map();
    options.updates?.onColumns(table.names);
    if (isSales) return soldCatalogue(files, options, reporter);
    const reading = {
      ratedCount: options.itemIds.length,
      known: options.updates,
      privateColumns: options.privateColumns,
    };
    if (tool) {
      const { products, skipped, notes } = await readShopProducts(tables, tool, reading);
      options.onNotes?.(notes);
      reporter.notice(`Read ${table.file.name} as ${toolName}: ${counted(products.length, "product")}.`);
      const shop = shopCatalogue(products, tool, options.itemIds, mostUnratedFor(options.itemIds.length));
      report(table, { ...shop, skipped }, options, reporter);
      return shop.catalogue;
    }
    const links = options.links ?? (await files[0].sibling?.(LINKS));
    const spell = speller("items", options.itemIds);
    // Training kept the columns that it did not join by as details, and an update must not be joined by those either.
    const all = idColumns(table);
    const likeliest = all.filter((column) => !options.updates?.details.has(detailName(table, column)));
    const keys = [
      ...(likeliest.length > 0 ? likeliest : all).map((column) => directKey(table, column, spell)),
      ...(links ? await linkedKeys(table, links) : []),
    ];
    const rated = new Set(options.itemIds);

    const read = (tried: CatalogueKey[]): Promise<Pass> => readWith(tables, tried, rated, reading, reporter);
    let pass = await read(keys);
    const better = betterKey(keys, pass.matches, rated.size, options.updates ? pass.rows : 0);
    if (better) {
      const column = table.dialect.header ? quoted(table.names[better.column]) : better.column + 1;
      reporter.notice(
        `Joined ${table.file.name} by its column ${column}${better.through ? `, through ${better.through}` : ""}, which finds the most rated items.`,
      );
      pass = await read([better]);
    }
    report(table, pass, options, reporter);
    const { notes, leftOut } = pass.reader;
    if (leftOut.length > 0)
      reporter.warn(`Left out the last columns of ${table.file.name}, to keep the model small: ${listed(leftOut)}.`);
    // Through links.csv, the column does not hold the items' own ids.
    options.onNotes?.(better?.through ? { ...notes, sources: { ...notes.sources, id: undefined } } : notes);
    return pass.catalogue;
  });
}

async function soldCatalogue(
  files: DataFile[],
  { itemIds, encoding, updates }: CatalogueOptions,
  reporter: Reporter,
): Promise<Catalogue> {
  const { name } = files[0];
  const catalogue = (await readSoldProducts(files, itemIds, { encoding })) ?? new Map();
  if (catalogue.size === 0) {
    reporter.warn(
      `${name} holds orders or people, and says nothing of the rated products. A catalogue is public, so none of it is used.`,
    );
    return catalogue;
  }
  reporter.notice(
    `${name} holds orders or people. A catalogue is public, so only what it says about the products is used.`,
  );
  if (!updates)
    noteMatch({ name, what: "a row", ids: catalogue.keys(), has: (id) => catalogue.has(id) }, itemIds, reporter);
  return catalogue;
}

async function openAlike(files: DataFile[], { encoding, updates }: CatalogueOptions): Promise<Table[]> {
  // A file of a few columns has little else to tell its header by.
  const known = updates ? [...UPDATE_NAMES, ...updates.details] : [];
  const spellings = known.flatMap((name) => [
    name,
    name.toLowerCase(),
    name.toUpperCase(),
    name[0].toUpperCase() + name.slice(1),
  ]);
  const tables: Table[] = [];
  for await (const table of openParts(files, { encoding }, spellings)) tables.push(table);
  const odd = tables.find(({ names, dialect }) => dialect.header && names.join("\n") !== tables[0].names.join("\n"));
  if (odd) throw new Error(`${odd.file.name} does not have the columns of ${files[0].name}. Give --items one file.`);
  return tables;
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

function report(
  table: Table,
  { catalogue, skipped, leftOut }: Omit<Pass, "matches" | "rows" | "reader">,
  options: CatalogueOptions,
  reporter: Reporter,
): void {
  const { name } = table.file;
  const examples = describeSkipped(skipped.slice(0, 5), false);
  if (catalogue.size === 0)
    throw new Error(
      `${name} has no items${examples && `: ${examples}`}. A catalogue needs a row with an id and a title for each.`,
    );
  noteGuessedEncoding(table, options, reporter);
  if (skipped.length > 0) reporter.warn(`Skipped ${counted(skipped.length, "row")} of ${name}: ${examples}.`);
  if (leftOut > 0)
    reporter.notice(
      `Left out the last ${counted(leftOut, "item")} of ${name} that nobody rated, to keep the model small.`,
    );
  if (options.updates) return;
  const hasTitles = [...catalogue.values()].some(({ title }) => title !== undefined);
  if (!hasTitles) reporter.warn(`${name} has no column of titles. Name one "title" or "name".`);
  const isKaggle = ["id", "imdbid"].every((wanted) => table.names.map(plainName).includes(wanted));
  const remedy = isKaggle
    ? "Its ids look like TMDB's: put MovieLens's links.csv beside it to join through that."
    : undefined;
  const has = (id: string): boolean => (hasTitles ? catalogue.get(id)?.title !== undefined : catalogue.has(id));
  noteMatch(
    { name, what: hasTitles ? "a title" : "a row", ids: catalogue.keys(), has, remedy },
    options.itemIds,
    reporter,
  );
}
