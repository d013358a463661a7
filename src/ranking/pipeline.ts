// The one way that a list is ranked: candidates → filter → page → details → reasons.
import type { HistoryItem } from "../model/histories.ts";
import type { Side } from "../model/manifest.ts";
import type { StoredModel } from "../model/model.ts";
import type { Candidate, CandidatePool, DetailedCandidate, Filter } from "../search/candidate.ts";
import { type CandidateSource, findCandidates } from "./candidates.ts";
import { addDetails } from "./details.ts";
import { applyFilter } from "./filter.ts";
import { type PageRange, takePage } from "./page.ts";
import { addReasons } from "./reasons.ts";

export interface RankRequest<Name> extends Filter, PageRange {
  /** In the order that they are tried. */
  sources: CandidateSource<Name>[];
}

export interface RankedPage<Name, Result extends Candidate = Candidate> {
  /** The source that answered. */
  by: Name;
  results: Result[];
}

/** The stages that decide what is on the page. The evaluator needs no more than these. */
export async function rank<Name>(request: RankRequest<Name>): Promise<RankedPage<Name> & { pool: CandidatePool }> {
  const { sources, minRatings, category, offset, limit } = request;
  const [{ by, pool }, excluded] = await Promise.all([
    findCandidates(sources, { minRatings, category, excluded: request.excluded, depth: offset + limit }),
    request.excluded,
  ]);
  const kept = applyFilter(pool.candidates, excluded, minRatings);
  return { by, pool, results: await takePage(kept, request, pool.rescore) };
}

export interface DetailsRequest {
  side: Side;
  /** Asks for reasons. It reads the history that they are drawn from. */
  explainFrom?(): Promise<HistoryItem[]>;
}

/** The whole pipeline. Records and reasons are read last, for the page alone. */
export async function rankWithDetails<Name>(
  model: StoredModel,
  request: RankRequest<Name> & DetailsRequest,
): Promise<RankedPage<Name, DetailedCandidate>> {
  const { by, pool, results } = await rank(request);
  const detailed = await addDetails(results, model, request.side, pool.finalScore);
  const { explainFrom } = request;
  return { by, results: explainFrom ? await addReasons(detailed, pool.contributions, explainFrom) : detailed };
}
