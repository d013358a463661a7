// A catalogue from what a file of events says about its products.
import { isNoItem, isPlaceholder } from "../cells.ts";
import { itemRank } from "../column-names.ts";
import { dayFirst, TimeParser } from "../dates.ts";
import { usualNames } from "../event-names.ts";
import type { DataFile } from "../files/data-file.ts";
import { filledCells, type Table } from "../formats/table.ts";
import { detached } from "../formats/text.ts";
import { plainNumber, speller, unwrapped } from "../ids.ts";
import { profileColumns } from "../ratings/column-contents.ts";
import { eventColumns } from "../ratings/event-columns.ts";
import { flaggedItem } from "../ratings/flagged-columns.ts";
import { namedColumns } from "../ratings/named-columns.ts";
import { visitCells } from "../ratings/visit-cells.ts";
import type { ReadOptions } from "../reading.ts";
import { openEventParts } from "../shapes/open-events.ts";
import type { Catalogue, CatalogueItem } from "../tables.ts";
import { titleText } from "./catalogue-item.ts";
import { isNoValue, LONGEST_LINK, priceIn, safeLink } from "./catalogue-text.ts";
import { splitList } from "./categories.ts";
import { mayDescribeProducts, SOLD_FIELDS, type SoldField, soldColumns } from "./sold-columns.ts";

/** A text for each of `TEXT_FIELDS`, with how many rows give them. */
interface Wording {
  texts: string[];
  rows: number;
}

interface SoldProduct {
  wordings: Wording[];
  price?: { text: string; time: number };
  skus?: Set<string>;
}

const TEXT_FIELDS = SOLD_FIELDS.filter((field) => field !== "price");
const MOST_WORDINGS = 8;
/** Just too long for a link, so that none is cut and then taken for whole. */
const LONGEST_TEXT = LONGEST_LINK + 1;
const HAS_EMAIL = /[^\s@/](@|%40)[\w-]+\.(?!(png|jpe?g|webp|gif|avif|svg)\b)[a-z]{2}/i;

/** Each product has the wording that most of its rows have, and its latest price. Undefined if the file says nothing. */
export async function readSoldProducts(
  files: DataFile[],
  itemIds: string[],
  options: ReadOptions,
): Promise<Catalogue | undefined> {
  const products = new Map<string, SoldProduct>();
  // Most files describe no products, and never need these.
  let known: { rated: Set<string>; spell(id: string): string } | undefined;
  const idOf = (cell: string): string | undefined => {
    known ??= { rated: new Set(itemIds), spell: speller("items", itemIds) };
    const { rated, spell } = known;
    return rated.has(cell) ? cell : [spell(unwrapped(cell)), plainNumber(cell)].find((id) => rated.has(id));
  };
  for await (const { table } of openEventParts(files, options)) {
    const layout = layoutOf(table, idOf, options);
    if (!layout) break;
    const { keys, fields } = layout;
    // Where the ids are the titles and there is no more to learn, the file need not be read again.
    if (Object.values(fields).every((column) => column === keys[0]))
      return new Map(itemIds.map((id) => [id, { title: id, categories: [], details: [] }]));
    await gather(table, layout, idOf, products, options);
  }
  if (products.size === 0) return undefined;
  const catalogue: Catalogue = new Map([...products].map(([id, product]) => [id, itemOf(product, id)]));
  // A row with no SKU goes by its name, which other rows may give to a SKU.
  for (const [id, item] of catalogue) {
    const named = item.title === id ? undefined : catalogue.get(item.title ?? "");
    if (named && named.title === item.title) item.aliases = [...(item.aliases ?? []), item.title as string];
  }
  return catalogue;
}

interface SoldLayout {
  /** The columns that may have the item, in the order to try them. */
  keys: number[];
  fields: Partial<Record<SoldField, number>>;
  sku?: number;
  time?: number;
}

function layoutOf(
  table: Table,
  idOf: (cell: string) => string | undefined,
  { itemColumn }: ReadOptions,
): SoldLayout | undefined {
  const { head } = table;
  const names = usualNames(table);
  if (!mayDescribeProducts(names)) return undefined;
  const contents = profileColumns(table);
  const event = eventColumns(names, contents, {});
  const { user, item, otherItems, time } = namedColumns({ names, head, contents, event });
  const flagged = flaggedItem(table, itemColumn);
  const matches = (column: number): number => filledCells(head, column).filter(idOf).length;
  const candidates = [flagged, item ?? -1, ...otherItems].filter((column) => column >= 0);
  const key = candidates.find((column) => matches(column) > filledCells(head, column).length / 2) ?? candidates.at(0);
  if (key === undefined) return undefined;
  const fields = soldColumns(table, names, key, user ?? event.session ?? event.order);
  const sku = otherItems.find(
    (column) => /sku$/i.test(names[column]) && itemRank(names[column]) > itemRank(names[key]),
  );
  return Object.keys(fields).length > 0 ? { keys: [...new Set([key, ...otherItems])], fields, sku, time } : undefined;
}

async function gather(
  table: Table,
  { keys, fields, sku, time }: SoldLayout,
  idOf: (cell: string) => string | undefined,
  products: Map<string, SoldProduct>,
  { dateOrder }: ReadOptions,
): Promise<void> {
  const clock = new TimeParser(dateOrder);
  for (const cell of filledCells(table.head, time ?? -1)) clock.read(cell);
  // The lines of an order have one time.
  let last = { cell: "", seconds: 0 };
  const secondsOf = (cell = ""): number => {
    if (cell !== last.cell)
      last = { cell, seconds: (clock.needsSwap ? dayFirst(clock.read(cell)) : clock.read(cell)) || 0 };
    return last.seconds;
  };
  const wanted = [...keys, ...Object.values(fields), sku, time].filter((column) => column !== undefined);
  const textColumns = TEXT_FIELDS.map((field) => fields[field] ?? -1);
  const productOf = (cell = ""): SoldProduct | undefined => {
    const known = products.get(cell);
    const id = known || cell === "" ? undefined : idOf(cell);
    if (id !== undefined && !products.has(id)) products.set(detached(id), { wordings: [] });
    return known ?? products.get(id ?? "");
  };
  await visitCells(table, wanted, (cells) => {
    const product = productOf(
      cells[keys.length === 1 ? keys[0] : (keys.find((column) => cells[column] && !isNoItem(cells[column])) ?? -1)],
    );
    if (!product) return;
    const wording = wordingOf(product, textColumns, cells);
    if (wording) wording.rows++;
    else if (product.wordings.length < MOST_WORDINGS) {
      const texts = textColumns.map((column) => detached((cells[column] ?? "").slice(0, LONGEST_TEXT)));
      product.wordings.push({ texts, rows: 1 });
    }
    const price = fields.price === undefined ? "" : (cells[fields.price] ?? "");
    const seconds = price === "" || time === undefined ? 0 : secondsOf(cells[time]);
    if (price === product.price?.text) product.price.time = Math.max(product.price.time, seconds);
    else if (seconds >= (product.price?.time ?? -Infinity) && /^[^-1-9]*[1-9]/.test(price))
      product.price = { text: detached(price), time: seconds };
    const code = sku === undefined ? "" : (cells[sku] ?? "");
    if (code !== "" && !product.skus?.has(code) && !isPlaceholder(code))
      product.skus = (product.skus ?? new Set()).add(detached(code));
  });
}

function wordingOf({ wordings }: SoldProduct, columns: number[], cells: string[]): Wording | undefined {
  for (const wording of wordings) {
    let same = 0;
    while (same < columns.length && (columns[same] < 0 || wording.texts[same] === cells[columns[same]])) same++;
    if (same === columns.length) return wording;
  }
  return undefined;
}

function itemOf({ wordings, price, skus }: SoldProduct, id: string): CatalogueItem {
  const commonest = wordings.toSorted((a, b) => b.rows - a.rows);
  const [title, category, brand, image, link] = TEXT_FIELDS.map(
    (_, field) =>
      commonest.map(({ texts }) => texts[field]).find((text) => !isPlaceholder(text) && !HAS_EMAIL.test(text)) ?? "",
  );
  const details = Object.entries({
    price: priceIn(price?.text ?? "")?.text ?? "",
    brand: titleText(brand),
    image: safeLink(image),
    link: withoutTracking(safeLink(link)),
  });
  const aliases = [...(skus ?? [])].filter((sku) => sku !== id);
  return {
    title: titleText(title) || undefined,
    categories: splitList(category, "|"),
    details: details.filter(([, text]) => !isNoValue(text)),
    ...(aliases.length > 0 && { aliases }),
  };
}

/** The address that a visitor came by may carry what identifies them. Only a product's id is kept of its query. */
function withoutTracking(link: string): string {
  const [path, query = ""] = link.replace(/#.*/, "").split("?");
  const kept = query
    .split("&")
    .filter((pair) => /^(p|id|pid|sku|product|product_id|item|variant|post_type|route)=/i.test(pair));
  return kept.length > 0 ? `${path}?${kept.join("&")}` : path;
}
