// What a list shows of a record.

import type { ModelCard } from "../model/card.ts";
import type { Entry } from "../model/entries.ts";
import { roundToFloat32Digits } from "../model/rounding.ts";
import type { RankedPage } from "../ranking/pipeline.ts";
import type { DetailedCandidate } from "../search/candidate.ts";
import type { ItemFacts, ItemResult, List, Recommendation } from "./answers.ts";

/** Drops the fields that are undefined, so that an answer equals its own JSON. */
export function omitUndefined<Fields extends object>(fields: Fields): Fields {
  for (const name in fields) if (fields[name] === undefined) delete fields[name];
  return fields;
}

/** A user has no title or categories, so this serves both sides. */
export function factsOf({ header }: Entry): ItemFacts {
  const { id, title, categories, count, mean } = header;
  return omitUndefined({ id, title, categories, ratingCount: count, meanRating: mean });
}

export function resultOf({ entry, score }: DetailedCandidate): ItemResult {
  const { id, ...facts } = factsOf(entry);
  return { id, score: roundToFloat32Digits(score), ...facts };
}

export function listOf(card: ModelCard, page: RankedPage<List<ItemResult>["by"], DetailedCandidate>): List<ItemResult> {
  return { model: card.version, by: page.by, results: page.results.map(resultOf) };
}

/** `rest` is worked out from the rounded figures, so that what is shown adds up to the `score` that is shown. */
export function reasonsOf(
  { reasons, signals }: DetailedCandidate,
  score: number,
): Pick<Recommendation, "because" | "rest" | "signals"> {
  if (!reasons) return {};
  const because = reasons.map(({ entry: { header }, contribution, signal }) =>
    omitUndefined({ id: header.id, title: header.title, contribution: roundToFloat32Digits(contribution), signal }),
  );
  const rest = roundToFloat32Digits(because.reduce((left, reason) => left - reason.contribution, score));
  const parts = Object.entries(signals ?? {}).map(([name, part]) => [name, roundToFloat32Digits(part)]);
  return { because, rest, signals: signals && Object.fromEntries(parts) };
}
