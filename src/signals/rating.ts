// What this person would rate highest: factors and biases from explicit ALS.
import type { HistoryItem } from "../model/histories.ts";
import type { Model } from "../model/model.ts";
import { priorMean, readTastePrior, type TastePrior } from "../model/taste-prior.ts";
import { type FoldedHistory, factorSignal, solveHistory, stack } from "./shared/factors.ts";
import type { Signal } from "./shared/signal.ts";

/** `prior` is the model's own, where it has one. */
export function foldInRatings(model: Model, history: HistoryItem[], prior: TastePrior | undefined): FoldedHistory {
  const mean = model.layout.factors.rating?.mean;
  const variational = model.card.vectors.rating?.objective?.method === "variational";
  const rated = history.filter(({ entry, value }) => !Number.isNaN(value) && entry.floats("rating"));
  const tastes = rated.flatMap(({ entry }) => entry.floats("taste") ?? []);
  return solveHistory(model, "rating", history, (items, rank) => ({
    biases: mean === undefined ? undefined : { mean, items: Float32Array.from(items, (item) => item.bias("rating")) },
    variances: variational ? stack(items, "variances", rank) : undefined,
    priorMean: prior && tastes.length > 0 ? priorMean(prior, tastes) : undefined,
  }));
}

export const rating: Signal = factorSignal("rating", async (model, history) =>
  foldInRatings(model, ...(await Promise.all([history, readTastePrior(model)]))),
);
