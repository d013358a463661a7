import type { Entry } from "../model/entries.ts";
import { type Candidate, type CandidatePool, type CandidateRequest, candidateOf } from "../search/candidate.ts";
import { scoredByPlace, scoreOfPlace } from "./by-place.ts";
import { applyFilter } from "./filter.ts";

/** Past every item's own `order`. */
const LAST_ORDER = 2 ** 32;

/** A signal for one person, a search around one vector, or a row of batch scoring. */
export interface CandidateSource<Name> {
  name: Name;
  /** Gives `undefined` if it has nothing to go on. */
  candidates(request: CandidateRequest): CandidatePool | undefined | Promise<CandidatePool | undefined>;
}

export interface FoundPool<Name> {
  /** The source that answered. */
  by: Name;
  pool: CandidatePool;
}

/** The filtered pool of the first source that has one. */
export async function filteredPool<Name>(
  sources: CandidateSource<Name>[],
  request: CandidateRequest,
): Promise<FoundPool<Name>> {
  const { among } = request;
  const [found, excluded, selection] = await Promise.all([
    firstPool(sources, among ? { ...request, depth: among.length, enough: undefined } : request),
    request.excluded,
    request.selection,
  ]);
  if (!found) return { by: sources[0].name, pool: { candidates: [] } };
  if (!among) return found;
  const pool = withTheRest(found.pool, among);
  const candidates = applyFilter(pool.candidates, { excluded, selection, minRatings: request.minRatings });
  return { by: found.by, pool: { ...pool, candidates } };
}

/**
 * Keeping rare items out may leave a source with little to say. Such a list takes what the source scores above 0, and
 * goes on with the next sources until it is full.
 */
async function firstPool<Name>(
  [source, ...later]: CandidateSource<Name>[],
  request: CandidateRequest,
): Promise<FoundPool<Name> | undefined> {
  if (!source) return undefined;
  const { depth, enough, skipped = 0, minRatings } = request;
  const [found, excluded, selection] = await Promise.all([
    source.candidates(request),
    request.excluded,
    request.selection,
  ]);
  if (!found) return firstPool(later, request);
  // A table whose scores are estimates is too large to run short for the lack of its rare items.
  const goesOn = request.isRare !== undefined && later.length > 0 && !found.isComplete && !found.rescore;
  const passing = applyFilter(found.candidates, { excluded, selection, minRatings });
  const kept = { ...found, candidates: goesOn ? passing.filter(({ score }) => score > 0) : passing };
  const pool = request.isScoredByPlace?.(String(source.name)) ? scoredByPlace(kept, skipped) : kept;
  const { length } = pool.candidates;
  if (!goesOn || length >= Math.min(depth, enough ?? depth)) return { by: source.name, pool };
  const next = await firstPool(later, request);
  if (next && length + skipped === 0) return next;
  const candidates = [...pool.candidates, ...(next ? following(pool.candidates, next) : [])];
  return { by: source.name, pool: { ...pool, candidates } };
}

/** The next source's candidates that are not among the `earlier`, with scores that go on falling. */
function following<Name>(earlier: Candidate[], { by, pool }: FoundPool<Name>): Candidate[] {
  const [keys, lowest] = [new Set(earlier.map(({ key }) => key)), earlier.at(-1)?.score ?? 0];
  return pool.candidates
    .filter(({ key }) => !keys.has(key))
    .map((candidate, row) => ({
      ...candidate,
      score: lowest * scoreOfPlace(1 + row),
      order: LAST_ORDER + row,
      by: candidate.by ?? String(by),
      isUnscored: true,
    }));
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
