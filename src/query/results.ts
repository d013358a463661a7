// What a list shows of a record.
import type { Entry } from "../model/entries.ts";
import type { ItemFacts, ItemResult } from "./answers.ts";

/** Seven digits, which is what an f32 holds. */
export function roundToFloat32Digits(value: number): number {
  return Number(value.toPrecision(7));
}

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

export function resultOf(entry: Entry, score: number): ItemResult {
  const { id, ...facts } = factsOf(entry);
  return { id, score: roundToFloat32Digits(score), ...facts };
}

/** Rounding can take a cosine just past 1. */
export function clampCosine(score: number): number {
  return Math.max(-1, Math.min(1, score));
}
