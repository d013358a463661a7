// What is like the items that this person liked: the cosine with the weighted sum of their unit content vectors.
import { addToDense, dotEach, normOf, type Vector } from "../kernel/scan.ts";
import { requireRatings } from "../model/capabilities.ts";
import type { Entry } from "../model/entries.ts";
import type { Model } from "../model/model.ts";
import { TableSearch } from "../search/table-search.ts";
import { isZero, type Signal } from "./shared/signal.ts";

const hasContent = (item: Entry): boolean => item.content !== undefined;

export const content: Signal = {
  check(card, { hasEvents }) {
    if (!hasEvents) requireRatings(card, "by=content");
  },

  uses: hasContent,

  async candidates(model, user, request) {
    const { card, kernel } = model;
    const search = new TableSearch(model, "content-items", request);
    const history = (await user.history()).filter(({ entry }) => hasContent(entry));
    const items = history.map(({ entry }) => entry);
    const vectors = items.map((item) => item.content as Vector);
    const weights = history.map(({ value }, row) => preference(model, value) / normOf(kernel, vectors[row].values));
    const profile = new Float32Array(card.vectors.content?.rank ?? 0);
    for (const [row, vector] of vectors.entries()) addToDense(profile, vector, weights[row]);
    if (isZero(profile)) return undefined;

    const partsOf = (target: Entry): number[] => {
      const dense = target.denseContent(profile.length) as Float32Array;
      const lengths = normOf(kernel, profile) * normOf(kernel, dense);
      return dotEach(kernel, vectors, dense).map((product, row) => (weights[row] * product) / lengths);
    };
    return {
      ...(await search.nearest(profile, "cosine", request)),
      contributions: async (targets) => ({ items, parts: targets.map(partsOf) }),
    };
  },
};

/** 0 for the rating that means dislike, and 1 for an average rating or a click. */
function preference({ card, layout: { dislike } }: Model, value: number): number {
  if (Number.isNaN(value)) return 1;
  if (card.feedback === "counts") return Math.log2(1 + Math.max(value, 0));
  if (dislike === undefined || card.meanRating === undefined || card.meanRating <= dislike) return 1;
  return Math.max(Math.fround(value) - dislike, 0) / (card.meanRating - dislike);
}
