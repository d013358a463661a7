// Lays a catalogue's rows over the one that a model has. What the file leaves out stays as it was.
import { canonicalId } from "../../../src/model/aliases.ts";
import { looksSecret } from "../../../src/model/attributes.ts";
import { applyChanges, type DetailChanges, type Details } from "../../../src/model/detail-changes.ts";
import { isPublicKind } from "../../../src/model/public-kinds.ts";
import { detailNames } from "../attributes/private-columns.ts";
import { parseNumber } from "../cells.ts";
import { plainName } from "../column-names.ts";
import type { Catalogue, CatalogueItem } from "../tables.ts";
import { priceIn } from "./catalogue-text.ts";

export interface CatalogueRows {
  rows: Catalogue;
  /** The names of the file's columns, where an empty cell removes a detail. Otherwise it leaves it. */
  clears?: string[];
}

export interface CatalogueUpdate {
  catalogue: Catalogue;
  /** The ids that have a row, as the model knows them. */
  listed: Set<string>;
  added: string[];
  /** The known items that differ, each with its details that do. */
  changed: Map<string, DetailChanges>;
}

const NOTHING: CatalogueItem = { categories: [], details: [] };

/** A catalogue that came from orders calls their unit price `price`. */
const nameKey = (name: string): string => (plainName(name) || name).replace(/^unitprice$/, "price");

/** `Price (GBP)` updates `price`, and `Price (wholesale)` must not. */
const updateKey = (name: string): string => [nameKey(name), isPublicKind(name), looksSecret(name)].join();

/** `ids` are all of the model's items, and `stored` has those that are described. */
export function updateCatalogue(ids: Set<string>, stored: Catalogue, { rows, clears }: CatalogueRows): CatalogueUpdate {
  const known = detailNames(stored);
  const storedNames = new Map([...known].map((name) => [updateKey(name), name]));
  const names = new Map(
    [...detailNames(rows), ...(clears ?? [])].map((name) => [name, storedNames.get(updateKey(name)) ?? name]),
  );
  // A file may have both of two names that are spelled alike.
  for (const name of known) if (names.has(name)) names.set(name, name);
  const cleared = new Set(clears ? names.values() : []);
  const update: CatalogueUpdate = { catalogue: new Map(stored), listed: new Set(), added: [], changed: new Map() };

  for (const [id, row] of byProduct(ids, stored, rows)) {
    const before = stored.get(id) ?? NOTHING;
    const changes = changesOf(
      before.details,
      row.details.map(([name, value]) => [names.get(name) ?? name, value]),
      cleared,
    );
    const isKnown = (alias: string): boolean =>
      ids.has(alias) ||
      Boolean(before.aliases?.some((own) => canonicalId("items", own) === canonicalId("items", alias)));
    const aliases = row.aliases?.filter((alias) => !isKnown(alias)) ?? [];
    const after: CatalogueItem = {
      title: row.title ?? before.title,
      categories: row.categories.length > 0 ? row.categories : before.categories,
      details: applyChanges(before.details, changes),
      aliases: aliases.length > 0 ? [...(before.aliases ?? []), ...aliases] : before.aliases,
    };
    update.listed.add(id);
    if (!ids.has(id)) update.added.push(id);
    else if (changes.length > 0 || !isNamedAlike(before, after)) update.changed.set(id, changes);
    else continue;
    update.catalogue.set(id, after);
  }
  return update;
}

function changesOf(had: Details, given: Details, cleared: Set<string>): DetailChanges {
  const valueIn = (details: Details, name: string): string | undefined =>
    details.find((detail) => detail[0] === name)?.[1];
  const removed = had.filter(([name]) => cleared.has(name) && valueIn(given, name) === undefined);
  return [
    ...given.filter(([name, value]) => valueIn(had, name) !== value),
    ...removed.map(([name]): Details[number] => [name, ""]),
  ];
}

/** Whether two items differ in nothing but details. */
export function isNamedAlike(a: CatalogueItem = NOTHING, b: CatalogueItem = NOTHING): boolean {
  return (
    a.title === b.title &&
    a.aliases === b.aliases &&
    a.categories.length === b.categories.length &&
    a.categories.every((name, place) => name === b.categories[place])
  );
}

/** A row that goes by one of a product's other ids is that product's. */
function byProduct(ids: Set<string>, stored: Catalogue, rows: Catalogue): Catalogue {
  const owners = new Map<string, string>();
  for (const [id, { aliases = [] }] of stored) for (const alias of aliases) owners.set(canonicalId("items", alias), id);
  const ownerOf = (id: string): string | undefined => (ids.has(id) ? id : owners.get(canonicalId("items", id)));
  if (owners.size === 0 && [...rows.values()].every(({ aliases }) => !aliases)) return rows;
  const products: Catalogue = new Map();
  for (const [id, row] of rows) {
    const owner = ownerOf(id) ?? row.aliases?.map(ownerOf).find(Boolean) ?? id;
    const isVariant = owner !== id && !row.aliases;
    const earlier = products.get(owner);
    // A variant's name is not the product's, and the product's own row says more than any variant's.
    if (!isVariant) products.set(owner, row);
    else if (!rows.has(owner))
      products.set(owner, { categories: [], details: earlier ? ofVariants(earlier, row) : row.details });
  }
  return products;
}

/** As in a shop's export, a product has its variants' lowest price and whole stock. */
function ofVariants(first: CatalogueItem, second: CatalogueItem): Details {
  const details = new Map(first.details);
  for (const [name, value] of second.details) {
    const [key, other = value] = [nameKey(name), details.get(name)];
    const sum = key === "stock" && details.has(name) ? parseNumber(other) + parseNumber(value) : Number.NaN;
    const isBetter =
      key === "price"
        ? Number(priceIn(value)?.value) < Number(priceIn(other)?.value)
        : key === "instock" && /^[1ty]/i.test(value);
    details.set(name, Number.isNaN(sum) ? (isBetter ? value : other) : String(sum));
  }
  return [...details];
}
