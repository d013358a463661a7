import { VECTOR_NAMES } from "../model/card.ts";
import { detailsOf, publicDetailsOf } from "../model/detail-changes.ts";
import { type Entry, entryById } from "../model/entries.ts";
import { QueryError } from "../model/errors.ts";
import type { Model } from "../model/model.ts";
import type { ItemDetails } from "./answers.ts";
import { factsOf } from "./results.ts";

export async function requireItem(model: Model, id: string): Promise<Entry> {
  const entry = await entryById(model, "items", id);
  if (entry) return entry;
  const hint = model.card.counts.titles > 0 ? "Search for its title to find its id." : "Ids are text: 007 is not 7.";
  throw new QueryError("unknown-item", `The model has no item ${JSON.stringify(id)}. ${hint}`);
}

export async function itemDetails(model: Model, id: string): Promise<ItemDetails> {
  const entry = await requireItem(model, id);
  const details = await (model.audience.isOwner ? detailsOf : publicDetailsOf)(model, entry);
  return {
    model: model.card.version,
    ...factsOf(model, entry),
    ...(entry.header.hidden && { hidden: true }),
    details: Object.fromEntries(details),
    vectors: VECTOR_NAMES.filter((name) => entry.floats(name)),
  };
}
