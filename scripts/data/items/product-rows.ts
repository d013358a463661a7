// Reads a shop's product export, in which a product may have a row for each variant and image.

import type { FoundNotes } from "../attributes/column-notes.ts";
import { isNamedIn, namedAmong } from "../attributes/named-columns.ts";
import { isPlaceholder } from "../cells.ts";
import { headerKey } from "../column-names.ts";
import type { Table } from "../formats/table.ts";
import { detached } from "../formats/text.ts";
import { plainNumber, unwrapped } from "../ids.ts";
import type { SkippedRow } from "../reading.ts";
import type { CatalogueItem } from "../tables.ts";
import { type ItemReading, itemReader } from "./catalogue-item.ts";
import { cleanText } from "./catalogue-text.ts";
import { PRIVATE_PRODUCT_COLUMNS, type ProductExport, type ProductField } from "./product-exports.ts";

export interface ProductRow {
  /** Missing for a field that the export has no column for. */
  fields: Partial<Record<ProductField, string>>;
  options: string[];
  categories: string[];
  /** The row as any catalogue's would be read. */
  plain: CatalogueItem;
}

export interface ShopProduct {
  /** What its rows have in common, where that is no row's own id. */
  group?: string;
  /** The row of the product itself, or else its first. */
  main: ProductRow;
  /** Whether `main` stands for the whole product. */
  hasParent: boolean;
  rows: ProductRow[];
  /** The rows of what can be bought. */
  variants: ProductRow[];
}

const LONGEST_FIELD = 4000;
const MADE_FROM: Record<string, ProductField[]> = {
  price: ["price", "salePrice"],
  stock: ["stock"],
  in_stock: ["availability"],
  image: ["image"],
  link: ["link"],
  brand: ["brand"],
  description: ["description"],
};
const UNPUBLISHED = /^(draft|archived|false|0|-1|private)$/i;

export async function readShopProducts(
  tables: Table[],
  tool: ProductExport,
  reading: ItemReading,
): Promise<{ products: ShopProduct[]; skipped: SkippedRow[]; notes: FoundNotes }> {
  const { columns: privateColumns, details: privateDetails } = privateIn(tool, reading.privateColumns);
  const shown = (names: string[] = []): string[] => names.filter((name) => !isNamedIn(privateColumns, name));
  const keys = tables[0].names.map(headerKey);
  const columnsOf = (names: string[] = []): number[] =>
    names.map((name) => keys.indexOf(headerKey(name))).filter((column) => column >= 0);
  const fields = Object.entries(tool.fields)
    .map(([field, names]) => [field as ProductField, columnsOf(field === "title" ? shown(names) : names)] as const)
    .filter(([, columns]) => columns.length > 0);
  const [options, paths, lists] = [
    columnsOf(tool.options),
    columnsOf(shown(tool.categories)),
    columnsOf(shown(tool.categoryLists)),
  ];
  const [id = 0] = columnsOf([...(tool.fields.id ?? []), ...(tool.fields.sku ?? [])]);
  const reader = await itemReader(tables[0], id, { ...reading, privateColumns });
  const { columns: names = [], private: withheld = [] } = reader.notes;
  const named = [...withheld, ...namedAmong(reading.publicColumns ?? [], names)];
  const isKept = ([name]: [string, string]): boolean => !PRIVATE_PRODUCT_COLUMNS.test(name) || named.includes(name);
  // A column such as `Tags` would give any other catalogue its categories. Beside the tool's own, it is a detail.
  const { title, category } = reader.notes.sources ?? {};
  const isOwn = [...paths, ...lists].some((column) => tables[0].names[column] === category);
  const spare = paths.length + lists.length > 0 && !isOwn ? category : undefined;
  const rows: ProductRow[] = [];
  const skipped: SkippedRow[] = [];
  for (const table of tables) {
    for await (const batch of table.rows()) {
      for (const { line, cells, fault } of batch) {
        if (fault) {
          skipped.push({ file: table.file.name, line, reason: fault });
          continue;
        }
        const textsOf = (columns: number[]): string[] =>
          columns.map((column) => cells[column] ?? "").filter((cell) => cell !== "");
        const fieldText = (field: ProductField, texts: string[]): string =>
          field === "published"
            ? String(!texts.some((text) => UNPUBLISHED.test(text)))
            : detached((texts[0] ?? "").slice(0, field === "image" || field === "link" ? undefined : LONGEST_FIELD));
        const plain = reader.read(cells);
        if (spare && plain.categories.length > 0) plain.details.push([spare, plain.categories.join("|")]);
        rows.push({
          fields: Object.fromEntries(fields.map(([field, columns]) => [field, fieldText(field, textsOf(columns))])),
          options: textsOf(options)
            .filter((option) => option !== "Default Title")
            .map(detached),
          categories: [...textsOf(lists).flatMap((list) => list.split(/(?<!\\),/)), ...textsOf(paths)].flatMap(
            levelsOf,
          ),
          plain: { ...plain, details: plain.details.filter(isKept) },
        });
      }
    }
  }
  const notes = {
    columns: names,
    private: [...withheld, ...privateDetails],
    sources: { title, category: spare ? undefined : category },
    lists: reader.notes.lists,
  };
  return { products: grouped(rows), skipped, notes };
}

/** A detail such as `brand` repeats a column such as `Vendor`, so naming either one makes both private. */
function privateIn({ fields }: ProductExport, given: string[] = []): { columns: string[]; details: string[] } {
  const sourcesOf = (detail: string): string[] => MADE_FROM[detail].flatMap((field) => fields[field] ?? []);
  const details = Object.keys(MADE_FROM).filter((detail) =>
    [detail, ...sourcesOf(detail)].some((name) => isNamedIn(given, name)),
  );
  return { columns: [...given, ...details.flatMap(sourcesOf)], details };
}

/** `Home > Mugs` is a category, and so is each of its levels. Google's may be a number, which says nothing. */
function levelsOf(path: string): string[] {
  const whole = cleanText(path.replaceAll("\\,", ","));
  return /^(\d*|uncategori[sz]ed)$/i.test(whole) ? [] : [...whole.split(/\s*>\s*/), whole];
}

/** Spreadsheets and Shopify put a mark before an id of digits, to keep it text. */
export function idIn(cell = ""): string {
  return isPlaceholder(cell) ? "" : plainNumber(unwrapped(cell).replace(/^'(?=\d)/, ""));
}

function grouped(rows: ProductRow[]): ShopProduct[] {
  const byId = new Map(rows.map((row) => [idIn(row.fields.id), row]));
  const bySku = new Map(rows.map((row) => [idIn(row.fields.sku), row]));
  const groups = new Map<ProductRow | string, ProductRow[]>();
  for (const row of rows) {
    const named = idIn(row.fields.parent).replace(/^0$/, "");
    const id = named.replace(/^id:/, "");
    // WooCommerce names a parent by its SKU or, where it has none, as `id:20`.
    const parent = named && ((id === named ? bySku.get(id) : undefined) ?? byId.get(id) ?? id);
    const key = parent || idIn(row.fields.group) || row;
    groups.get(key)?.push(row) ?? groups.set(key, [row]);
  }
  return [...groups].map(([key, own]) => {
    const hasParent = typeof key !== "string" && own.length > 1;
    const main = typeof key === "string" ? own[0] : key;
    const sold = own.filter((row) =>
      hasParent ? row !== main : row.fields.id || row.fields.sku || row.fields.price || row.options.length > 0,
    );
    return {
      group: typeof key === "string" ? key : undefined,
      main,
      hasParent,
      rows: [main, ...own.filter((row) => row !== main)],
      variants: sold.length > 0 ? sold : [main],
    };
  });
}
