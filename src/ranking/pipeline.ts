// The one way that a list is ranked: candidates → filter → boost → variety → page and pins → details → reasons.
import type { HistoryItem } from "../model/histories.ts";
import type { Side } from "../model/manifest.ts";
import type { StoredModel } from "../model/model.ts";
import {
  bestFirst,
  type Candidate,
  type CandidatePool,
  type DetailedCandidate,
  type Filter,
} from "../search/candidate.ts";
import { type CandidateSource, filteredPool } from "./candidates.ts";
import { addDetails } from "./details.ts";
import { type PageRange, takePage } from "./page.ts";
import { withPins } from "./pins.ts";
import { type OrderRules, ruledPool } from "./pools.ts";
import { addReasons } from "./reasons.ts";

export interface RankRequest<Name> extends Filter, PageRange {
  /** In the order that they are tried. */
  sources: CandidateSource<Name>[];
  rules?: Promise<OrderRules>;
}

export interface RankedPage<Name, Result extends Candidate = Candidate> {
  /** The source that answered. */
  by: Name;
  results: Result[];
}

/** The stages that decide what is on the page. The evaluator needs no more than these. */
export async function rank<Name>(request: RankRequest<Name>): Promise<RankedPage<Name> & { pool: CandidatePool }> {
  const { sources, offset, limit } = request;
  if (request.rules) {
    const { pinned, ...found } = await ruledPool(sources, { ...request, depth: offset + limit }, await request.rules);
    const { candidates, rescore } = found.pool;
    return { ...found, results: await withPins(pinned, request, (range) => takePage(candidates, range, rescore)) };
  }
  const { by, pool } = await filteredPool(sources, { ...request, depth: offset + limit });
  const results = await takePage(pool.candidates, request, pool.rescore);
  // Sorting mends a rare slip across the edge of a block, but may order two short pages unlike one long one.
  return { by, pool, results: pool.rescore && !request.selection ? results.sort(bestFirst) : results };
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
