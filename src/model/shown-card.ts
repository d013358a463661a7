// A model's card as one caller gets it.
import type { ContentCard, FactorCard, ModelCard } from "./card.ts";
import type { Model } from "./model.ts";
import { hidesCounts } from "./privacy.ts";

export const WITHHELD = ["users", "ratings", "scores"] as const;

type WithOptional<Fields, Name extends keyof Fields> = Omit<Fields, Name> & Partial<Pick<Fields, Name>>;

type ShownFactors = WithOptional<Omit<FactorCard, "objective">, "settings" | "search"> & {
  objective?: { method: string };
};

export interface ShownCard extends Omit<ModelCard, "counts" | "minRatings" | "vectors"> {
  counts: WithOptional<ModelCard["counts"], "users">;
  minRatings: WithOptional<ModelCard["minRatings"], "users">;
  vectors: { taste?: ShownFactors; rating?: ShownFactors; content?: ContentCard };
  /** Present where counts are kept from this caller: those of these that the model has, and the card leaves out. */
  withheld?: (typeof WITHHELD)[number][];
}

/**
 * Where counts are hidden, it names each field that stays. A score is a ratio of counts, the settings are chosen by the
 * numbers of users and rows, and the blend's note and the searches of users have such numbers in them.
 */
export function shownCard(model: Pick<Model, "card" | "audience">): ShownCard {
  if (!hidesCounts(model)) return model.card;
  const { version, format, source, feedback, scale, by, signals, blend, categories, attributes, ...rest } = model.card;
  const { items, unratedItems, hiddenItems, titles } = rest.counts;
  const { content, ...factors } = rest.vectors;
  const vectors = Object.entries(factors).map(([name, { rank, objective }]) => [
    name,
    { rank, objective: objective && { method: objective.method } },
  ]);
  const secrets = { ...rest.counts, scores: rest.scores };
  return {
    version,
    format,
    source,
    feedback,
    counts: { items, unratedItems, hiddenItems, titles, categories: rest.counts.categories },
    withheld: WITHHELD.filter((name) => secrets[name] !== undefined),
    scale,
    minRatings: { items: rest.minRatings.items },
    by,
    signals,
    blend: blend && { weights: blend.weights, minRatings: blend.minRatings, listsNewItems: blend.listsNewItems },
    vectors: { ...Object.fromEntries(vectors), content },
    categories,
    attributes,
  };
}
