// The bestsellers, which need no history.
import { requireRatings } from "../model/capabilities.ts";
import type { Model } from "../model/model.ts";
import type { CandidatePool, CandidateRequest } from "../search/candidate.ts";
import { TableSearch } from "../search/table-search.ts";
import type { Signal } from "./shared/signal.ts";

/** They are a table of vectors of rank 1, each its item's place counted from the bottom. */
const PLACE = Float32Array.of(1);

export async function popularItems(
  model: Model,
  sort: "count" | "mean",
  request: CandidateRequest,
): Promise<CandidatePool> {
  const pool = await new TableSearch(model, `popular-${sort}`, request).nearest(PLACE, "dot", request);
  return { ...pool, finalScore: ({ entry }) => entry.header[sort === "count" ? "count" : "shrunkMean"] ?? 0 };
}

export const popular: Signal = {
  candidates(model, _user, request) {
    requireRatings(model.card, "a list for someone it does not know");
    return popularItems(model, "count", request);
  },
};
