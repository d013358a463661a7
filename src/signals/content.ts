// What is like the items that this person liked: the cosine with the weighted sum of their unit content vectors.

import { preference, valueScaleOf } from "../events/preference.ts";
import { addToDense, dotEach, normOf, type Vector } from "../kernel/scan.ts";
import { requireRatings } from "../model/capabilities.ts";
import type { Entry } from "../model/entries.ts";
import { TableSearch } from "../search/table-search.ts";
import { summedVotes } from "./shared/counted.ts";
import type { SignalInputs } from "./shared/inputs.ts";
import { isZero, type Signal, type VotingSignal } from "./shared/signal.ts";
import { neighbourVotes, type Votes } from "./shared/votes.ts";

const hasContent = (item: Entry): boolean => item.content !== undefined;

/** A search would cost the blend too many reads, so it goes by each recent item's nearest items. */
function votes(inputs: SignalInputs): Votes[] {
  return neighbourVotes(inputs, "content", "content.whole", ({ fast, last }) => [1, fast, last]);
}

export const content: Signal & VotingSignal = {
  ...summedVotes(votes, { "content.whole": 1 }),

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
    const weights = history.map(
      ({ value }, row) => preference(valueScaleOf(model), value) / normOf(kernel, vectors[row].values),
    );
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
