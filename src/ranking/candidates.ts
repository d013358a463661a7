import type { CandidatePool, CandidateRequest } from "../search/candidate.ts";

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
  for (const source of sources) {
    const pool = await source.candidates(request);
    if (pool) return { by: source.name, pool };
  }
  return { by: sources[0].name, pool: { candidates: [] } };
}
