import type { Entry } from "../model/entries.ts";
import { type CandidatePool, type CandidateRequest, candidateOf } from "../search/candidate.ts";

/** A signal for one person, a search around one vector, or a row of batch scoring. */
export interface CandidateSource<Name> {
  name: Name;
  /** Gives `undefined` if it has nothing to go on. */
  candidates(request: CandidateRequest): CandidatePool | undefined | Promise<CandidatePool | undefined>;
}

/** The pool of the first source that has one. */
export async function findCandidates<Name>(
  sources: CandidateSource<Name>[],
  request: CandidateRequest,
): Promise<{ by: Name; pool: CandidatePool }> {
  const { among } = request;
  for (const source of sources) {
    const pool = await source.candidates(among ? { ...request, depth: among.length } : request);
    if (pool) return { by: source.name, pool: among ? withTheRest(pool, among) : pool };
  }
  return { by: sources[0].name, pool: { candidates: [] } };
}

/** Given items that the source has no score for follow the others, the most rated first. */
function withTheRest({ candidates, finalScore, contributions }: CandidatePool, among: Entry[]): CandidatePool {
  const scored = candidates.map((candidate) => ({ ...candidate, score: finalScore?.(candidate) ?? candidate.score }));
  const [keys, score] = [new Set(scored.map(({ key }) => key)), Math.min(scored.at(-1)?.score ?? 0, 0)];
  const rest = among
    .filter(({ key }) => !keys.has(key))
    .map((entry) => ({ ...candidateOf(entry, score), isUnscored: true }));
  return { candidates: [...scored, ...rest.sort((a, b) => b.count - a.count)], contributions };
}
