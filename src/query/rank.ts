// Puts the caller's own items in order for one person.
import { storedIds } from "../model/aliases.ts";
import { type Entry, entryById } from "../model/entries.ts";
import { ItemSet, paddedRows } from "../model/item-set.ts";
import { itemCountOf, type Model } from "../model/model.ts";
import type { Selection } from "../search/candidate.ts";
import type { RankedItems, RankOptions, Recommendation } from "./answers.ts";
import { checkLength, LIMITS } from "./limits.ts";
import { type CheckedList, pageOf } from "./options.ts";
import { checkPersonal, listForHistory, listForUser } from "./recommend.ts";
import { isListable } from "./rules.ts";

export async function rankItems(model: Model, items: string[], options: RankOptions): Promise<RankedItems> {
  checkLength("items", items);
  const { user, history = [], minRatings = 0, includeSeen = true, limit: _, ...rest } = options;
  const { offset, limit } = pageOf({ offset: options.offset, limit: options.limit ?? LIMITS.items }, LIMITS.items);
  const isStored = user !== undefined && history.length === 0;
  const checked = checkPersonal(model, { ...rest, minRatings, includeSeen }, !isStored);

  const given = [...new Set(items)];
  const ids = await storedIds(model, "items", given);
  const entries = await Promise.all(ids.map((id) => entryById(model, "items", id)));
  const known = new Map(entries.flatMap((entry): [number, Entry][] => (entry ? [[entry.key, entry]] : [])));
  const among = [...known.values()].filter((entry) => isListable(entry, checked.list.category));
  const list = { ...checked.list, among, offset: 0, limit: offset + limit };
  const personal = { ...checked, list: model.layout.signals ? { ...list, selection: selectionOf(model, list) } : list };
  const { by, results, ...answer } = isStored
    ? { unknown: [], ...(await listForUser(model, user, personal)) }
    : await listForHistory(model, history, user, personal);

  // The caller knows an item by the id that it gave, which may be that of one variant among several.
  const asGiven = results.flatMap((result) =>
    given.filter((_, place) => ids[place] === result.id).map((id) => ({ ...result, id })),
  );
  const unknown = given.filter((_, place) => !entries[place]);
  // Nothing is known of such an item, so it passes only what an item with no values would.
  const { selection, category, exclude } = checked.list;
  const arePassing =
    category.length + minRatings === 0 && (await selection)?.items.has(itemCountOf(model.card)) !== false;
  const score = Math.min(0, ...results.map((result) => result.score));
  const last = (arePassing ? unknown : [])
    .filter((id) => !exclude.includes(id))
    .map((id): Recommendation => ({ id, score, ...(options.explain && { because: [], rest: score }) }));
  return {
    model: model.card.version,
    by,
    unknown: [...new Set([...unknown, ...answer.unknown])],
    results: [...asGiven, ...last].slice(offset, offset + limit),
  };
}

/** The counted signals know items by position, and not by their records. */
async function selectionOf({ card }: Model, { among = [], selection }: CheckedList): Promise<Selection> {
  const given = ItemSet.of(
    paddedRows(itemCountOf(card)),
    among.map(({ header }) => header.position as number),
  );
  return { items: (await selection)?.items.and(given) ?? given, reads: 0 };
}
