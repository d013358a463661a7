// Lists that start from one stored vector: similar items, top users and similar users.
import type { FactorName, ModelCard, VectorName } from "../model/card.ts";
import { type Entry, entryById } from "../model/entries.ts";
import { QueryError } from "../model/errors.ts";
import { ratersOf } from "../model/histories.ts";
import type { Model } from "../model/model.ts";
import { Listing } from "../search/table-search.ts";
import type { ItemResult, List, ListOptions, TopUsersOptions, UserResult } from "./answers.ts";
import { requireItem } from "./items.ts";
import { checkChoice, requireRatings, vectorsFor } from "./options.ts";
import { denseContent } from "./profiles.ts";
import { clampCosine, resultOf } from "./results.ts";

export async function similarItems(model: Model, id: string, options: ListOptions): Promise<List<ItemResult>> {
  const { card } = model;
  const by = vectorsFor(card, options.by);
  const listing = new Listing(model, `${by}-items`, options);
  const item = await requireItem(model, id);
  if (!options.by && !item.floats(by) && item.content) return similarItems(model, id, { ...options, by: "content" });
  const hits = await listing.rank(vectorOf(card, item, by), "cosine", { keys: Uint32Array.of(item.key) });
  return { model: card.version, by, results: hits.map(({ entry, score }) => resultOf(entry, clampCosine(score))) };
}

export async function topUsers(model: Model, id: string, options: TopUsersOptions): Promise<List<UserResult>> {
  const { card } = model;
  const { metric = "dot", includeSeen = true } = options;
  checkChoice("metric", metric, ["dot", "cosine"]);
  if (!includeSeen) requireRatings(card, "includeSeen=false");
  const by = userVectorsFor(card, options.by);
  const listing = new Listing(model, `${by}-users`, options);
  const [item, keys] = await Promise.all([requireItem(model, id), includeSeen ? undefined : ratersOf(model, id)]);
  const hits = await listing.rank(vectorOf(card, item, by), metric, { keys });
  const base = (model.layout.factors[by]?.mean ?? 0) + item.bias(by);
  const shown = (score: number): number => (metric === "dot" ? base + score : clampCosine(score));
  return { model: card.version, by, results: hits.map(({ entry, score }) => resultOf(entry, shown(score))) };
}

export async function similarUsers(model: Model, id: string, options: ListOptions): Promise<List<UserResult>> {
  const { card } = model;
  const by = userVectorsFor(card, options.by);
  const listing = new Listing(model, `${by}-users`, options);
  const user = await entryById(model, "users", id);
  const hits = user ? await listing.rank(vectorOf(card, user, by), "cosine", { keys: Uint32Array.of(user.key) }) : [];
  return { model: card.version, by, results: hits.map(({ entry, score }) => resultOf(entry, clampCosine(score))) };
}

function userVectorsFor(card: ModelCard, wanted?: VectorName): FactorName {
  const by = vectorsFor(card, wanted);
  if (by !== "content") return by;
  throw new QueryError("unsupported", `Only items have content vectors. List users with by=${card.by[0]}.`);
}

function vectorOf(card: ModelCard, entry: Entry, by: VectorName): Float32Array {
  const vector = by === "content" ? denseContent(card, entry) : entry.floats(by);
  if (vector) return vector;
  const item = `Item ${JSON.stringify(entry.header.id)}`;
  const cause = by === "content" ? "has no features or categories" : "has no ratings";
  const other = card.by.find((name) => entry.floats(name));
  const remedy = other ? `Its similar items can be listed with by=${other}.` : "Train again once it has some.";
  throw new QueryError("unsupported", `${item} ${cause}, so it has no ${by} vector. ${remedy}`);
}
