import type { Candidate, Selection } from "../search/candidate.ts";
import type { ExclusionSet } from "../search/exclusion-set.ts";

export interface ReadFilter {
  excluded: ExclusionSet;
  selection?: Selection;
  minRatings?: number;
}

export function passes({ key, check, count, position }: Candidate, filter: ReadFilter): boolean {
  const { excluded, selection, minRatings = 0 } = filter;
  return count >= minRatings && selection?.items.has(position as number) !== false && !excluded.has(key, check);
}

/** A source may filter as it searches, to keep its pool full. This holds every source to the same rules. */
export function applyFilter(candidates: Candidate[], filter: ReadFilter): Candidate[] {
  return candidates.filter((candidate) => passes(candidate, filter));
}
