import type { Side } from "../model/manifest.ts";
import type { StoredModel } from "../model/model.ts";
import { entriesByKeys } from "../model/shelf.ts";
import type { Candidate, CandidatePool, DetailedCandidate } from "../search/candidate.ts";

/** Gives each candidate its record, unless rescoring has read it already, and the score that is shown. */
export async function addDetails(
  candidates: Candidate[],
  model: StoredModel,
  side: Side,
  finalScore: CandidatePool["finalScore"],
): Promise<DetailedCandidate[]> {
  const unread = candidates.filter(({ entry }) => !entry).map(({ key }) => key);
  const entries = await entriesByKeys(model, side, unread, "results");
  return candidates.map((candidate) => {
    const detailed = { ...candidate, entry: candidate.entry ?? entries[unread.indexOf(candidate.key)] };
    if (finalScore) detailed.score = finalScore(detailed);
    return detailed;
  });
}
