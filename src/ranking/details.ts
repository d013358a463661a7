import { entryByKey } from "../model/entries.ts";
import type { Side } from "../model/manifest.ts";
import type { StoredModel } from "../model/model.ts";
import type { Candidate, CandidatePool, DetailedCandidate } from "../search/candidate.ts";

/** Gives each candidate its record, unless rescoring has read it already, and the score that is shown. */
export function addDetails(
  candidates: Candidate[],
  model: StoredModel,
  side: Side,
  finalScore: CandidatePool["finalScore"],
): Promise<DetailedCandidate[]> {
  return Promise.all(
    candidates.map(async (candidate) => {
      const detailed = { ...candidate, entry: candidate.entry ?? (await entryByKey(model, side, candidate.key)) };
      if (finalScore) detailed.score = finalScore(detailed);
      return detailed;
    }),
  );
}
