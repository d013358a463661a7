// Puts the caller's own items in order for one person.
import { storedIds } from "../model/aliases.ts";
import { type Entry, entryById } from "../model/entries.ts";
import { ItemSet, paddedRows } from "../model/item-set.ts";
import { itemCountOf, type Model } from "../model/model.ts";
import { rankWithDetails } from "../ranking/pipeline.ts";
import { candidateOf, type Selection } from "../search/candidate.ts";
import type { ItemResult, List, RankedItems, RankOptions, Recommendation } from "./answers.ts";
import { checkLength, LIMITS } from "./limits.ts";
import { type CheckedList, checkList, exclusionsOf, pageOf } from "./options.ts";
import { checkPersonal, listForHistory, listForUser } from "./recommend.ts";
import { listOf } from "./results.ts";
import { isListable } from "./rules.ts";

export async function rankItems(model: Model, items: string[], options: RankOptions): Promise<RankedItems> {
  checkLength("items", items);
  const { user, history = [], minRatings = 0, includeSeen = true, limit: _, by: signal, ...rest } = options;
  const { offset, limit } = pageOf({ offset: options.offset, limit: options.limit ?? LIMITS.items }, LIMITS.items);
  const isStored = user !== undefined && history.length === 0;
  const personal =
    signal === "given" ? undefined : checkPersonal(model, { ...rest, by: signal, minRatings, includeSeen }, !isStored);
  const checked = personal?.list ?? checkList(model, "items", { ...rest, minRatings });

  const given = [...new Set(items)];
  const ids = await storedIds(model, "items", given);
  const entries = await Promise.all(ids.map((id) => entryById(model, "items", id)));
  const known = new Map(entries.flatMap((entry): [number, Entry][] => (entry ? [[entry.key, entry]] : [])));
  const among = [...known.values()].filter((entry) => isListable(entry, checked.category));
  const whole = { ...checked, among, offset: 0, limit: offset + limit };
  const list = model.layout.signals ? { ...whole, selection: selectionOf(model, whole) } : whole;
  const ordered = async (): Promise<Pick<RankedItems, "by" | "results"> & { unknown?: string[] }> => {
    if (!personal) return inGivenOrder(model, list);
    return isStored
      ? listForUser(model, user, { ...personal, list })
      : listForHistory(model, history, user, { ...personal, list });
  };
  const { by, results, unknown: unknownEvents = [] } = await ordered();

  // The caller knows an item by the id that it gave, which may be that of one variant among several.
  const asGiven = results.flatMap((result) => {
    const names = given.filter((_, place) => ids[place] === result.id);
    return names.slice(0, personal ? undefined : 1).map((id) => ({ ...result, id }));
  });
  const unknown = given.filter((_, place) => !entries[place]);
  // An unknown item passes the filters only if one with no ratings, categories or attributes would.
  const { selection, category, exclude } = checked;
  const arePassing =
    category.length + minRatings === 0 && (await selection)?.items.has(itemCountOf(model.card)) !== false;
  const score = Math.min(0, ...results.map((result) => result.score));
  const last = (arePassing ? unknown : [])
    .filter((id) => !exclude.includes(id))
    .map((id): Recommendation => ({ id, score, ...(options.explain && { because: [], rest: score }) }));
  return {
    model: model.card.version,
    by,
    unknown: [...new Set([...unknown, ...unknownEvents])],
    results: [...asGiven, ...last].slice(offset, offset + limit),
  };
}

/** Scores fall with the place, so that boosts have something to multiply. */
async function inGivenOrder(model: Model, list: CheckedList): Promise<List<ItemResult, "given">> {
  const candidates = (list.among ?? []).map((entry, place) => candidateOf(entry, 1 / (1 + place)));
  const page = await rankWithDetails(model, {
    ...list,
    excluded: exclusionsOf(model, list),
    sources: [{ name: "given" as const, candidates: () => ({ candidates }) }],
  });
  return listOf(model, list, page);
}

/** The counted signals know items by position, and not by their records. */
async function selectionOf({ card }: Model, { among = [], selection }: CheckedList): Promise<Selection> {
  const given = ItemSet.of(
    paddedRows(itemCountOf(card)),
    among.map(({ header }) => header.position as number),
  );
  return { items: (await selection)?.items.and(given) ?? given, reads: 0 };
}
