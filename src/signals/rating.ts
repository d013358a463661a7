// What this person would rate highest: factors and biases from explicit ALS.
import type { HistoryItem } from "../model/histories.ts";
import type { Model } from "../model/model.ts";
import { type FoldedHistory, factorSignal, solveHistory, stack } from "./shared/factors.ts";
import type { Signal } from "./shared/signal.ts";

export function foldInRatings(model: Model, history: HistoryItem[]): FoldedHistory {
  const mean = model.layout.factors.rating?.mean;
  const variational = model.card.vectors.rating?.objective?.method === "variational";
  return solveHistory(model, "rating", history, (items, rank) => ({
    biases: mean === undefined ? undefined : { mean, items: Float32Array.from(items, (item) => item.bias("rating")) },
    variances: variational ? stack(items, "variances", rank) : undefined,
  }));
}

export const rating: Signal = factorSignal("rating", async (model, history) => foldInRatings(model, await history));
