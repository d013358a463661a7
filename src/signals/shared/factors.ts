// What the signals that score by ALS factors have in common.
import { withBrowsingWeighed } from "../../events/preference.ts";
import { objectiveOf } from "../../model/capabilities.ts";
import type { FactorName } from "../../model/card.ts";
import type { Entry } from "../../model/entries.ts";
import { type FoldInInput, foldIn } from "../../model/fold-in.ts";
import type { HistoryItem } from "../../model/histories.ts";
import type { Model } from "../../model/model.ts";
import type { Contributions } from "../../search/candidate.ts";
import { TableSearch } from "../../search/table-search.ts";
import { isZero, type Signal } from "./signal.ts";

export interface FoldedHistory {
  /** All zeros where the history says nothing. */
  vector: Float32Array;
  bias: number;
  /** The items of the history that have such factors. */
  items: Entry[];
  contributions(targets: Entry[]): Contributions;
}

/** Takes the history as a promise, so that whatever else it needs is read at the same time. */
type FoldInHistory = (model: Model, history: Promise<HistoryItem[]>) => Promise<FoldedHistory>;

/** Scores `mean + user's bias + item's bias + user · item`. A stored user has a vector; any other is folded in. */
export function factorSignal(by: FactorName, foldInHistory: FoldInHistory): Signal {
  return {
    check(card, { hasEvents, explain }) {
      if (hasEvents || explain) objectiveOf(card, by, hasEvents ? "solving for a visitor" : "explain");
    },

    needsPeople: true,

    uses: (item) => item.floats(by) !== undefined,

    async candidates(model, user, request) {
      const search = new TableSearch(model, `${by}-items`, request);
      const folded = user.record ? undefined : await foldInHistory(model, user.history());
      const record = await user.record;
      const { vector, bias } = folded ?? { vector: record?.floats(by), bias: record?.bias(by) ?? 0 };
      if (!vector || isZero(vector)) return undefined;
      return {
        ...(await search.nearest(vector, "dot", request)),
        finalScore: ({ score }) => (model.layout.factors[by]?.mean ?? 0) + bias + score,
        contributions: async (targets, history) =>
          (folded ?? (await foldInHistory(model, history()))).contributions(targets),
      };
    },
  };
}

/** Solves for a user's vector. `extraInput` gives what the objective needs beyond the items' factors. */
export function solveHistory(
  model: Model,
  by: FactorName,
  history: HistoryItem[],
  extraInput: (items: Entry[], rank: number) => Pick<FoldInInput, "biases" | "variances" | "gram" | "priorMean">,
): FoldedHistory {
  const { card, kernel } = model;
  const usable = history.filter(({ entry }) => entry.floats(by));
  const items = usable.map(({ entry }) => entry);
  const rank = card.vectors[by]?.rank as number;
  const solved = foldIn(kernel, {
    objective: withBrowsingWeighed(model, objectiveOf(card, by, "solving for a visitor")),
    rank,
    values: Float32Array.from(usable, ({ value }) => value),
    vectors: items.map((item) => item.floats(by) as Float32Array),
    ...extraInput(items, rank),
  });
  const contributions = (targets: Entry[]): Contributions => {
    const all = solved.contributions(stack(targets, by, rank));
    return { items, parts: targets.map((_, row) => all.subarray(row * items.length, (row + 1) * items.length)) };
  };
  return { ...solved, items, contributions };
}

/** YᵀY, which folding in under an implicit objective needs. */
export async function readGram({ layout, pages }: Model): Promise<FoldInInput["gram"]> {
  const gram = layout.factors.taste?.gram;
  return gram && { matrix: (await pages.read(gram.page)).floats(0), rows: gram.rows };
}

export function stack(entries: Entry[], name: FactorName | "variances", rank: number): Float32Array {
  const matrix = new Float32Array(entries.length * rank);
  for (const [row, entry] of entries.entries()) matrix.set(entry.floats(name) ?? [], row * rank);
  return matrix;
}
