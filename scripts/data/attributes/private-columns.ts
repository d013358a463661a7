// Keeps some of an item's private details apart from the others, so that nothing is made of them.
import { type ColumnNotes, looksSecret } from "../../../src/model/attributes.ts";
import type { Details } from "../../../src/model/detail-changes.ts";
import type { Catalogue, CatalogueItem } from "../tables.ts";

export const allDetails = ({ details, privateDetails }: CatalogueItem): Details =>
  privateDetails ? [...details, ...privateDetails] : details;

export function detailNames(catalogue: Catalogue = new Map()): Set<string> {
  const names = new Set<string>();
  for (const item of catalogue.values()) for (const detail of allDetails(item)) names.add(detail[0]);
  return names;
}

/**
 * The private details that must not even make two items alike. The others may well describe an item, so they count
 * among its words, which a model does not store.
 */
export function secretsOf({ private: names = [], named }: ColumnNotes): string[] {
  return names.filter((name) => named?.private.includes(name) || looksSecret(name));
}

/** `names` are exact. */
export function withPrivateApart(catalogue: Catalogue, names: string[]): Catalogue {
  const isSplit = (item: CatalogueItem): boolean => item.privateDetails !== undefined;
  if (names.length === 0 && ![...catalogue.values()].some(isSplit)) return catalogue;
  const apart = (item: CatalogueItem): CatalogueItem => ({
    ...item,
    details: allDetails(item).filter(([name]) => !names.includes(name)),
    privateDetails: allDetails(item).filter(([name]) => names.includes(name)),
  });
  return new Map([...catalogue].map(([id, item]) => [id, apart(item)]));
}
