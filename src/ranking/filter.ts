import type { Candidate } from "../search/candidate.ts";
import type { ExclusionSet } from "../search/exclusion-set.ts";

/** A source may filter as it searches, to keep its pool full. This holds every source to the same rules. */
export function applyFilter(candidates: Candidate[], excluded: ExclusionSet, minRatings = 0): Candidate[] {
  return candidates.filter(({ key, check, count }) => count >= minRatings && !excluded.has(key, check));
}
