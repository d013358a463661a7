// Scores that tell a list's order and nothing else.
import type { Candidate, CandidatePool, Contributions } from "../search/candidate.ts";

/** It falls from 1 about as sales do down a list of bestsellers, so a boost moves an item about as far. */
export const scoreOfPlace = (place: number): number => 1 / Math.sqrt(1 + place);

/** The same candidates and reasons, scored by their places from `first` on. */
export function scoredByPlace({ candidates, contributions }: CandidatePool, first: number): CandidatePool {
  const placed = candidates.map((candidate, row) => ({ ...candidate, score: scoreOfPlace(first + row) }));
  const rescaled = (found: Contributions, keys: number[]): Contributions => {
    const rows = keys.map((key) => candidates.findIndex((candidate) => candidate.key === key));
    const shareOut = (parts: number[], target: number): number[] =>
      roughParts(parts, candidates[rows[target]], placed[rows[target]]);
    return {
      ...found,
      parts: found.parts.map((parts, target) => shareOut(Array.from(parts), target)),
      signals: found.signals?.map((signals, target) => {
        const parts = shareOut(Object.values(signals), target);
        return Object.fromEntries(Object.keys(signals).map((name, column) => [name, parts[column]]));
      }),
    };
  };
  return {
    candidates: placed,
    contributions:
      contributions &&
      (async (targets, history) =>
        rescaled(
          await contributions(targets, history),
          targets.map(({ key }) => key),
        )),
  };
}

/** Exact shares of a score would be ratios of counts too, so each keeps one digit. */
function roughParts(parts: number[], before?: Candidate, after?: Candidate): number[] {
  // The target came in a later pool.
  if (!before?.score || !after) return parts.map(() => 0);
  const rest = parts.reduce((left, part) => left - part, before.score);
  const shares = [...parts, Math.max(rest, 0)].map((part) => Number((part / before.score).toPrecision(1)));
  const total = shares.reduce((sum, share) => sum + share, 0);
  return parts.map((_, column) => (after.score * shares[column]) / total);
}
