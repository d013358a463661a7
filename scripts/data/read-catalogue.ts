// Reads a catalogue of any kind: a plain table, a shop's product export, or a file of sales.

import type { Reporter } from "../shared/progress.ts";
import type { ColumnChoices, FoundNotes } from "./attributes/column-notes.ts";
import { plainName } from "./column-names.ts";
import type { DataFile } from "./files/data-file.ts";
import { LINKS, withTableFiles } from "./find-data-set.ts";
import { noteGuessedEncoding, openParts } from "./formats/open-table.ts";
import type { Table } from "./formats/table.ts";
import { noteMatch } from "./items/match.ts";
import { mostUnratedFor, type ReadItems, readPlainCatalogue } from "./items/plain-catalogue.ts";
import { productExportOf } from "./items/product-exports.ts";
import { readShopProducts } from "./items/product-rows.ts";
import { isSalesFile } from "./items/sales-file.ts";
import { shopCatalogue } from "./items/shop-catalogue.ts";
import { readSoldProducts } from "./items/sold-products.ts";
import type { KnownItems } from "./items/update-columns.ts";
import { describeSkipped } from "./ratings/notices.ts";
import type { Catalogue } from "./tables.ts";
import { counted, listed } from "./wording.ts";

export interface CatalogueOptions extends ColumnChoices {
  /** The items that have ratings. */
  itemIds: string[];
  /** MovieLens's links.csv. One that lies beside the catalogue is found without it. */
  links?: DataFile;
  encoding?: string;
  /** Leaves a catalogue unread, and gives an empty one, unless it can say that several ids are one product. */
  onlyVariants?: boolean;
  /** Present where the file updates a model's catalogue, and so may have only some of its rows and columns. */
  updates?: KnownItems & { onColumns(names: string[]): void };
  /** Is told what was learned of the columns. */
  onNotes?(notes: FoundNotes): void;
}

const UPDATE_NAMES = ["id", "handle", "title", "category", "price", "stock"];
const OF_IDS = /^((item|product) ?|\w+_)?(id|sku)$/i;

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
    const reading = { ...options, ratedCount: options.itemIds.length, known: options.updates };
    if (tool) {
      const { products, skipped, notes } = await readShopProducts(tables, tool, reading);
      options.onNotes?.(notes);
      reporter.notice(`Read ${table.file.name} as ${toolName}: ${counted(products.length, "product")}.`);
      const shop = shopCatalogue(products, tool, options.itemIds, mostUnratedFor(options.itemIds.length));
      report(table, { ...shop, skipped }, options, reporter);
      return shop.catalogue;
    }
    const links = options.links ?? (await files[0].sibling?.(LINKS));
    const plain = await readPlainCatalogue(tables, { ...reading, links }, reporter);
    report(table, plain, options, reporter);
    if (plain.columnsLeftOut.length > 0) {
      reporter.warn(
        `Left out the last columns of ${table.file.name}, to keep the model small: ${listed(plain.columnsLeftOut)}.`,
      );
    }
    options.onNotes?.(plain.notes);
    return plain.catalogue;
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

async function openAlike(
  files: DataFile[],
  { encoding, updates }: Pick<CatalogueOptions, "encoding" | "updates">,
  header?: true,
): Promise<Table[]> {
  // A file of a few columns has little else to tell its header by.
  const known = updates ? [...UPDATE_NAMES, ...updates.details] : [];
  const spellings = known.flatMap((name) => [
    name,
    name.toLowerCase(),
    name.toUpperCase(),
    name[0].toUpperCase() + name.slice(1),
  ]);
  const tables: Table[] = [];
  for await (const table of openParts(files, { encoding, header }, spellings)) tables.push(table);
  // No item has such an id. With its header read as a row, a file would hide which columns are private.
  if (!header && !tables[0].dialect.header && OF_IDS.test(tables[0].head[0]?.[0] ?? ""))
    return openAlike(files, { encoding, updates }, true);
  const odd = tables.find(({ names, dialect }) => dialect.header && names.join("\n") !== tables[0].names.join("\n"));
  if (odd) throw new Error(`${odd.file.name} does not have the columns of ${files[0].name}. Give --items one file.`);
  return tables;
}

function report(
  table: Table,
  { catalogue, skipped, leftOut }: ReadItems,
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
  if (!hasTitles)
    reporter.warn(`${name} has no column of titles. Name one "title" or "name", or name it in --public-columns.`);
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
