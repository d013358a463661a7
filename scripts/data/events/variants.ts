// Where the catalogue says that several ids are one product, their events become that product's.
import { sortedNumbering } from "../ids.ts";
import type { Catalogue } from "../tables.ts";
import type { Events } from "./events.ts";

/** The id of each variant's product. */
export function productsOf(catalogue: Catalogue): Map<string, string> {
  const products = new Map<string, string>();
  for (const [id, { aliases = [] }] of catalogue) {
    for (const alias of aliases) if (!products.has(alias) && !catalogue.get(alias)?.aliases) products.set(alias, id);
  }
  return products;
}

/** Renumbers the items in place, and takes the variants out of the catalogue. Undefined if no event is a variant's. */
export function mergeVariants(events: Events, catalogue: Catalogue): { events: Events; merged: number } | undefined {
  const products = productsOf(catalogue);
  const sold = new Set([...events.itemIds, ...(events.undone ?? []).flatMap(({ item }) => item ?? [])]);
  const variants = [...sold].filter((id) => products.has(id));
  if (variants.length === 0) return undefined;
  for (const id of variants) catalogue.delete(id);
  const named = events.itemIds.map((id) => products.get(id) ?? id);
  const { ids: itemIds, places } = sortedNumbering({ ids: named }, new Uint8Array(named.length).fill(1));
  const { items } = events;
  for (let row = 0; row < items.length; row++) items[row] = places[items[row]];
  const undone = events.undone?.map((line) => ({ ...line, item: line.item && (products.get(line.item) ?? line.item) }));
  return { events: { ...events, itemIds, undone }, merged: variants.length };
}
