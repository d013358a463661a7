// What a list shows of a record.

import type { Entry } from "../model/entries.ts";
import type { Model } from "../model/model.ts";
import { hidesCounts } from "../model/privacy.ts";
import { roundToFloat32Digits } from "../model/rounding.ts";
import type { RankedPage } from "../ranking/pipeline.ts";
import type { DetailedCandidate } from "../search/candidate.ts";
import type { ItemFacts, ItemResult, List, ListedItem, Recommendation } from "./answers.ts";
import type { CheckedRules } from "./rules.ts";

/** Drops the fields that are undefined, so that an answer equals its own JSON. */
export function omitUndefined<Fields extends object>(fields: Fields): Fields {
  for (const name in fields) if (fields[name] === undefined) delete fields[name];
  return fields;
}

/** A user has no title or categories, so this serves both sides. */
export function factsOf(model: Model, { header }: Entry): ItemFacts {
  const { id, title, categories, count, mean } = header;
  return omitUndefined({
    id,
    title,
    categories,
    ratingCount: hidesCounts(model) ? undefined : count,
    meanRating: mean,
  });
}

/** The same, with what the query's `fields` and `display` ask for. */
export async function listedItem(model: Model, entry: Entry, { fields, display }: CheckedRules): Promise<ListedItem> {
  const item: ListedItem = factsOf(model, entry);
  if (fields) item.attributes = await fields(entry);
  if (display) item.display = omitUndefined(await display(entry));
  return item;
}

export async function resultOf(
  model: Model,
  { entry, score, rules, by }: DetailedCandidate,
  list: CheckedRules,
): Promise<ItemResult> {
  const { id, ...facts } = await listedItem(model, entry, list);
  const pinned = rules?.[0]?.rule === "pin" || undefined;
  return omitUndefined({ id, score: roundToFloat32Digits(score), ...facts, pinned, by: by as ItemResult["by"] });
}

export async function listOf<By>(
  model: Model,
  list: CheckedRules,
  { by, results }: RankedPage<By, DetailedCandidate>,
): Promise<List<ItemResult, By>> {
  const shown = await Promise.all(results.map((result) => resultOf(model, result, list)));
  return { model: model.card.version, by, results: shown };
}

/** `rest` is worked out from the rounded figures, so that what is shown adds up to the `score` that is shown. */
export function reasonsOf(
  { reasons, signals, rules = [] }: DetailedCandidate,
  score: number,
): Pick<Recommendation, "because" | "rest" | "signals" | "rules"> {
  if (!reasons) return {};
  const because = reasons.map(({ entry: { header }, contribution, signal }) =>
    omitUndefined({ id: header.id, title: header.title, contribution: roundToFloat32Digits(contribution), signal }),
  );
  const rest = roundToFloat32Digits(because.reduce((left, reason) => left - reason.contribution, score));
  const parts = { ...signals };
  for (const { rule, contribution } of rules) parts[rule] = (parts[rule] ?? 0) + contribution;
  const largestFirst = Object.entries(parts).sort((a, b) => b[1] - a[1]);
  const added = rules.map((part) => ({ ...part, contribution: roundToFloat32Digits(part.contribution) }));
  return {
    because,
    rest,
    signals: signals && Object.fromEntries(largestFirst.map(([name, part]) => [name, roundToFloat32Digits(part)])),
    rules: added.length > 0 ? added : undefined,
  };
}
