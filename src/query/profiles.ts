// A vector for a person, made from the items of their history.

import { addToDense, dotEach, normOf, type Vector } from "../kernel/scan.ts";
import type { FactorName, ModelCard, VectorName } from "../model/card.ts";
import type { Entry } from "../model/entries.ts";
import { type FoldInInput, foldIn } from "../model/fold-in.ts";
import type { Model } from "../model/model.ts";
import type { Objective } from "../model/objective.ts";
import type { HistoryItem } from "./history.ts";
import { missingCapability } from "./options.ts";

export interface Profile {
  /** All zeros where the history says nothing. */
  vector: Float32Array;
  bias: number;
  /** The items of the history that have such vectors. */
  items: Entry[];
  /** For each target, each item's part of its score. */
  contributions(targets: Entry[]): ArrayLike<number>[];
}

export function objectiveOf(card: ModelCard, by: FactorName, question: string): Objective {
  const objective = card.vectors[by]?.objective;
  if (!objective) throw missingCapability(card, "objective", question);
  return objective;
}

/** Takes the history as a promise, so that what else the profile needs is read at the same time. */
export async function profileOf(model: Model, by: VectorName, history: Promise<HistoryItem[]>): Promise<Profile> {
  const place = by === "content" ? undefined : model.layout.factors[by]?.gram;
  const [rated, page] = await Promise.all([history, place && model.pages.read(place.page)]);
  const gram = place && page && { matrix: page.floats(0), rows: place.rows };
  const usable = rated.filter(({ entry }) => entry.floats(by));
  return by === "content" ? contentProfile(model, usable) : factorProfile(model, by, usable, gram);
}

function factorProfile(model: Model, by: FactorName, history: HistoryItem[], gram: FoldInInput["gram"]): Profile {
  const { card, layout, kernel } = model;
  const objective = objectiveOf(card, by, "solving for a visitor");
  const rank = card.vectors[by]?.rank as number;
  const items = history.map(({ entry }) => entry);
  const mean = layout.factors[by]?.mean;
  const { vector, bias, contributions } = foldIn(kernel, {
    objective,
    rank,
    values: Float32Array.from(history, ({ value }) => value),
    vectors: stack(items, by, rank),
    biases: mean === undefined ? undefined : { mean, items: Float32Array.from(items, (item) => item.bias(by)) },
    variances: objective.method === "variational" ? stack(items, "variances", rank) : undefined,
    gram,
  });
  const forEach = (targets: Entry[]): Float32Array[] => {
    const parts = contributions(stack(targets, by, rank));
    return targets.map((_, target) => parts.subarray(target * items.length, (target + 1) * items.length));
  };
  return { vector, bias, items, contributions: forEach };
}

function stack(entries: Entry[], name: FactorName | "variances", rank: number): Float32Array {
  const matrix = new Float32Array(entries.length * rank);
  for (const [row, entry] of entries.entries()) matrix.set(entry.floats(name) ?? [], row * rank);
  return matrix;
}

/** The weighted sum of the items' unit vectors. Its score for an item is their cosine. */
function contentProfile(model: Model, history: HistoryItem[]): Profile {
  const { card, kernel } = model;
  const items = history.map(({ entry }) => entry);
  const vectors = items.map((item) => item.content as Vector);
  const weights = history.map(({ value }, row) => liking(model, value) / normOf(kernel, vectors[row].values));
  const vector = new Float32Array(card.vectors.content?.rank ?? 0);
  for (const [row, content] of vectors.entries()) addToDense(vector, content, weights[row]);
  const forOne = (target: Entry): number[] => {
    const dense = denseContent(card, target) as Float32Array;
    const lengths = normOf(kernel, vector) * normOf(kernel, dense);
    return dotEach(kernel, vectors, dense).map((product, row) => (weights[row] * product) / lengths);
  };
  return { vector, bias: 0, items, contributions: (targets) => targets.map(forOne) };
}

/** 0 for the rating that means dislike, and 1 for an average rating or a click. */
function liking({ card, layout: { dislike } }: Model, value: number): number {
  if (Number.isNaN(value)) return 1;
  if (card.feedback === "counts") return Math.log2(1 + Math.max(value, 0));
  if (dislike === undefined || card.meanRating === undefined || card.meanRating <= dislike) return 1;
  return Math.max(Math.fround(value) - dislike, 0) / (card.meanRating - dislike);
}

export function denseContent(card: ModelCard, { content }: Entry): Float32Array | undefined {
  if (!content?.columns) return content?.values;
  const dense = new Float32Array(card.vectors.content?.rank ?? 0);
  addToDense(dense, content, 1);
  return dense;
}
