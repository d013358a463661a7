// The bestsellers, which need no history.
import { requireRatings } from "../model/capabilities.ts";
import type { Model } from "../model/model.ts";
import {
  bestFirst,
  type Candidate,
  type CandidatePool,
  type CandidateRequest,
  candidateOf,
} from "../search/candidate.ts";
import { TableSearch } from "../search/table-search.ts";
import type { Signal } from "./shared/signal.ts";

/** They are a table of vectors of rank 1: each item's place counted from the bottom, or its mean. */
const ONE = Float32Array.of(1);

export async function popularItems(
  model: Model,
  sort: "count" | "mean",
  request: CandidateRequest,
): Promise<CandidatePool> {
  if (request.among) {
    return {
      candidates: request.among
        .map((entry) => candidateOf(entry, entry.header.buyers ?? entry.header.count ?? 0))
        .sort(bestFirst),
    };
  }
  const pool = await new TableSearch(model, `popular-${sort}`, request).nearest(ONE, "dot", request);
  // The table of means in format 1 holds places too.
  const meanOf = ({ entry, score }: Candidate): number => entry?.header.shrunkMean ?? score;
  return { ...pool, finalScore: sort === "count" ? ({ entry, count }) => entry?.header.buyers ?? count : meanOf };
}

export const popular: Signal = {
  candidates(model, _user, request) {
    requireRatings(model.card, "a list for someone it does not know");
    return popularItems(model, "count", request);
  },
};
