// Lists that start from one stored vector: similar items, top users and similar users.
import type { LiveModel } from "../events/live.ts";
import { hashesOfMark, markedAmong } from "../events/store/marks.ts";
import { hasNoEvents, missingCapability, requireRatings } from "../model/capabilities.ts";
import { type FactorName, type ModelCard, VECTOR_NAMES, type VectorName } from "../model/card.ts";
import { type Entry, entryById } from "../model/entries.ts";
import { QueryError } from "../model/errors.ts";
import { ratersOf } from "../model/histories.ts";
import type { Model } from "../model/model.ts";
import { isWithheld } from "../model/privacy.ts";
import type { CandidateSource } from "../ranking/candidates.ts";
import { rankWithDetails } from "../ranking/pipeline.ts";
import { TableSearch } from "../search/table-search.ts";
import type { SignalName } from "../signals/index.ts";
import type { ItemResult, List, ListOptions, TopUsersOptions, UserResult } from "./answers.ts";
import { dampingByCooccurrence, fallbackSources } from "./item-sources.ts";
import { requireItem } from "./items.ts";
import { type CheckedList, checkBy, checkChoice, checkList, exclusionsOf } from "./options.ts";
import { listOf } from "./results.ts";

export async function similarItems(model: Model, id: string, options: ListOptions): Promise<List<ItemResult>> {
  const { card } = model;
  const by = checkBy(card, options.by, VECTOR_NAMES);
  const list = checkList(model, "items", options);
  const search = new TableSearch(model, `${by}-items`, list, "cosine");
  const item = await requireItem(model, id);
  const isUnrated = item.header.index >= card.counts.items;
  if (!options.by && isUnrated && item.content) return similarItems(model, id, { ...options, by: "content" });
  const others = { keys: Uint32Array.of(item.key) };
  if (isWithheld(item.header, "taste", list.isRare))
    return rankFrom(model, list, others, ...fallbackSources(model, list, item));
  const vector = vectorOf(card, item, by);
  const damping = by === "content" ? dampingByCooccurrence(card, item, list.isRare) : undefined;
  return rankFrom(
    model,
    list,
    others,
    { name: by, candidates: (request) => search.nearest(vector, "cosine", request, damping) },
    ...fallbackSources(model, list, item, by),
  );
}

export async function topUsers(model: LiveModel, id: string, options: TopUsersOptions): Promise<List<UserResult>> {
  const { card } = model;
  const { metric = "dot", includeSeen = true } = options;
  checkChoice("metric", metric, ["dot", "cosine"]);
  if (!includeSeen) requireRatings(card, "includeSeen=false");
  const by = userVectorsFor(card, options.by);
  const list = checkList(model, "users", options);
  const search = new TableSearch(model, `${by}-users`, list, metric);
  const [item, keys, marks] = await Promise.all([
    requireItem(model, id),
    includeSeen ? undefined : ratersOf(model, id),
    model.live?.hidden(),
  ]);
  const vector = vectorOf(card, item, by);
  const base = (model.layout.factors[by]?.mean ?? 0) + item.bias(by);
  return rankFrom(
    model,
    list,
    { keys, marks },
    {
      name: by,
      async candidates(request) {
        const pool = await search.nearest(vector, metric, request);
        return metric === "dot" ? { ...pool, finalScore: ({ score }) => base + score } : pool;
      },
    },
  );
}

export async function similarUsers(model: LiveModel, id: string, options: ListOptions): Promise<List<UserResult>> {
  const { card } = model;
  const by = userVectorsFor(card, options.by);
  const list = checkList(model, "users", options);
  const search = new TableSearch(model, `${by}-users`, list, "cosine");
  const [entry, marks = []] = await Promise.all([entryById(model, "users", id), model.live?.hidden()]);
  const user = (await markedAmong([id], marks)).size > 0 ? undefined : entry;
  return rankFrom(
    model,
    list,
    { keys: user && Uint32Array.of(user.key), marks },
    {
      name: by,
      candidates: (request) => user && search.nearest(vectorOf(card, user, by), "cosine", request),
    },
  );
}

/** It leaves out the rows that have these `keys`, and the users who have these `marks`. */
async function rankFrom(
  model: Model,
  list: CheckedList,
  { keys, marks = [] }: { keys?: Uint32Array; marks?: string[] },
  ...sources: CandidateSource<SignalName>[]
): Promise<List<ItemResult>> {
  const excluded = exclusionsOf(model, list, { keys, hashes: marks.map(hashesOfMark) });
  const found = await listOf(model, list, await rankWithDetails(model, { ...list, excluded, sources }));
  // The search knows a user by the spelling that the model stores, which need not be that of their mark.
  const missed = await markedAmong(
    found.results.map(({ id }) => id),
    marks,
  );
  if (missed.size === 0) return found;
  return rankFrom(model, { ...list, exclude: [...list.exclude, ...missed] }, { keys, marks }, ...sources);
}

function userVectorsFor(card: ModelCard, wanted?: VectorName): FactorName {
  const by = checkBy(card, wanted, VECTOR_NAMES);
  if (by !== "content") return by;
  if (hasNoEvents(card)) throw missingCapability(card, "taste", "a list of users");
  throw new QueryError("unsupported", `Only items have content vectors. List users with by=${card.by[0]}.`);
}

function vectorOf(card: ModelCard, entry: Entry, by: VectorName): Float32Array {
  const vector = by === "content" ? entry.denseContent(card.vectors.content?.rank ?? 0) : entry.floats(by);
  if (vector) return vector;
  const item = `Item ${JSON.stringify(entry.header.id)}`;
  const cause = by === "content" ? "has no title, categories or features" : "has no ratings";
  const other = card.by.find((name) => entry.floats(name));
  const remedy = other ? `Its similar items can be listed with by=${other}.` : "Train again once it has some.";
  throw new QueryError("unsupported", `${item} ${cause}, so it has no ${by} vector. ${remedy}`);
}
