import type { Model } from "../model/model.ts";
import type { Feedback, Objective } from "../model/objective.ts";
import { typeInModel, weightsOfModel } from "./event-types.ts";

/** What the values of a history mean. */
export interface ValueScale {
  feedback: Feedback;
  /** The rating that means dislike, where the scale has one. */
  dislike?: number;
  meanRating?: number;
  /** The weight of a purchase, where the blend was learned with lesser events counting as a part of one. */
  purchase?: number;
}

/** The value of an item that was returned, removed or disliked. */
export const REJECTED: number = Number.NEGATIVE_INFINITY;

export function valueScaleOf({ card, layout }: Model): ValueScale {
  const weights = new Map(layout.signals?.types);
  const purchase = card.feedback === "counts" && weights.has("") ? weights.get("purchase") : undefined;
  return {
    feedback: card.feedback,
    dislike: layout.dislike,
    meanRating: card.meanRating,
    purchase: purchase || undefined,
  };
}

/** 0 for the rating that means dislike, and 1 for an average rating or a click. */
export function preference({ feedback, dislike, meanRating }: ValueScale, value: number): number {
  if (Number.isNaN(value)) return 1;
  if (value === REJECTED) return 0;
  if (feedback === "counts" || feedback === "interactions") return Math.log2(1 + Math.max(value, 0));
  if (dislike === undefined || meanRating === undefined || meanRating <= dislike) return 1;
  return Math.max(Math.fround(value) - dislike, 0) / (meanRating - dislike);
}

/** How much an item counts in the counted signals. That someone chose it says more than how much they liked it. */
export function likingOf(scale: ValueScale, value: number): number {
  return Math.sqrt(preference(scale, value));
}

/** A model of orders alone never had to weigh a view against a purchase, which a person's newer events may need. */
export function withBrowsingWeighed<Given extends Objective | undefined>(model: Model, objective: Given): Given {
  if (!objective || !("weighting" in objective) || model.card.scale) return objective;
  const isOfOrders = typeInModel("view", weightsOfModel(model)).weight < 1;
  return isOfOrders ? { ...objective, weighting: { purchase: 1, ...objective.weighting } } : objective;
}
