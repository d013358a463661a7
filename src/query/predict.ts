import { dotProduct } from "../kernel/scan.ts";
import { storedId } from "../model/aliases.ts";
import { missingCapability } from "../model/capabilities.ts";
import { type Entry, entryById } from "../model/entries.ts";
import type { HistoryItem } from "../model/histories.ts";
import type { Side } from "../model/manifest.ts";
import type { Model } from "../model/model.ts";
import { roundToFloat32Digits } from "../model/rounding.ts";
import { readTastePrior } from "../model/taste-prior.ts";
import { foldInRatings } from "../signals/rating.ts";
import type { Pair, PredictedPair } from "./answers.ts";
import { checkLength } from "./limits.ts";
import { hiddenAmong } from "./live-users.ts";

/** One side of a prediction. */
export interface RatingFactors {
  /** Missing where no rating trained it. */
  vector?: Float32Array;
  bias: number;
}

export function ratingFactorsOf(entry: Entry | undefined): RatingFactors {
  const [vector, bias] = [entry?.floats("rating"), entry?.bias("rating") ?? 0];
  return bias !== 0 || vector?.some((value) => value !== 0) ? { vector, bias } : { bias };
}

export async function visitorRatingFactors(model: Model, history: HistoryItem[]): Promise<RatingFactors> {
  const rated = history.filter(({ value }) => !Number.isNaN(value));
  if (rated.length === 0 || !model.card.vectors.rating?.objective) return { bias: 0 };
  const { vector, bias, items } = foldInRatings(model, rated, await readTastePrior(model));
  return items.length > 0 ? { vector, bias } : { bias: 0 };
}

/** The model must have `rating` vectors. */
export function predictRating(
  { card, layout, kernel }: Model,
  user: RatingFactors,
  item: RatingFactors,
): Omit<PredictedPair, keyof Pair> {
  const product = user.vector && item.vector && dotProduct(kernel, user.vector, item.vector);
  const base = layout.factors.rating?.mean ?? (product === undefined ? layout.fallback : 0) ?? 0;
  const score = base + user.bias + item.bias + (product ?? 0);
  const { min = Number.NEGATIVE_INFINITY, max = Number.POSITIVE_INFINITY } = card.scale ?? {};
  return { rating: roundToFloat32Digits(Math.max(min, Math.min(max, score))), cold: product === undefined };
}

export async function predictPairs(model: Model, pairs: Pair[]): Promise<PredictedPair[]> {
  checkLength("pairs", pairs);
  if (!model.card.vectors.rating) throw missingCapability(model.card, "rating", "a prediction");
  const hidden = hiddenAmong(
    model,
    pairs.map(({ user }) => user),
  );
  const entryOf = async (side: Side, id: string): Promise<Entry | undefined> =>
    entryById(model, side, await storedId(model, side, id));
  const predictOne = async ({ user, item }: Pair): Promise<PredictedPair> => {
    const entries = await Promise.all([entryOf("users", user), entryOf("items", item)]);
    const ofUser = ratingFactorsOf((await hidden).has(user) ? undefined : entries[0]);
    return { user, item, ...predictRating(model, ofUser, ratingFactorsOf(entries[1])) };
  };
  return Promise.all(pairs.map(predictOne));
}
