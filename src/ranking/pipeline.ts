// The one way that a list is ranked: candidates → filter → boost → variety → page and pins → details → reasons.
import type { Kernel } from "../kernel/kernel.ts";
import type { HistoryItem } from "../model/histories.ts";
import type { Side } from "../model/manifest.ts";
import type { StoredModel } from "../model/model.ts";
import {
  bestFirst,
  type Candidate,
  type CandidatePool,
  type CandidateRequest,
  type DetailedCandidate,
  type Filter,
  POOL_SIZE,
} from "../search/candidate.ts";
import { RESCORE_MARGIN } from "../search/nearest.ts";
import { applyBoosts, type ReadBoost } from "./boost.ts";
import { type CandidateSource, findCandidates } from "./candidates.ts";
import { addDetails } from "./details.ts";
import { applyFilter } from "./filter.ts";
import { type PageRange, takePage } from "./page.ts";
import { withPins } from "./pins.ts";
import { addReasons } from "./reasons.ts";
import { type Quota, Variety } from "./variety.ts";

/** Under a quota, the first pool is this large. Most lists need no other. */
const FIRST_VARIED_POOL = 200;
const MOST_POOLS = 12;

/** The rules that change a list's order, with all that they need read. */
export interface OrderRules {
  kernel: Kernel;
  boosts: ReadBoost[];
  quotas: Quota[];
  pins: Candidate[];
}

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

interface FoundPool<Name> {
  by: Name;
  pool: CandidatePool;
  /** Whether the source has no more. */
  isWhole: boolean;
}

/** The stages that decide what is on the page. The evaluator needs no more than these. */
export async function rank<Name>(request: RankRequest<Name>): Promise<RankedPage<Name> & { pool: CandidatePool }> {
  if (request.rules) return rankByRules(request, await request.rules);
  const { by, pool } = await filteredPool(request.sources, { ...request, depth: request.offset + request.limit });
  const results = await takePage(pool.candidates, request, pool.rescore);
  // Sorting mends a rare slip across the edge of a block, but may order two short pages unlike one long one.
  return { by, pool, results: pool.rescore && !request.selection ? results.sort(bestFirst) : results };
}

async function filteredPool<Name>(
  sources: CandidateSource<Name>[],
  request: CandidateRequest,
): Promise<FoundPool<Name>> {
  const [{ by, pool }, excluded, selection] = await Promise.all([
    findCandidates(sources, request),
    request.excluded,
    request.selection,
  ]);
  const candidates = applyFilter(pool.candidates, { excluded, selection, minRatings: request.minRatings });
  return { by, pool: { ...pool, candidates }, isWhole: pool.candidates.length < request.depth };
}

/**
 * The pools that are reordered have fixed sizes, so every page is cut from the same list. Where quotas leave too few,
 * the source is asked again, among the items that they still admit.
 */
async function rankByRules<Name>(
  request: RankRequest<Name>,
  { kernel, boosts, quotas, pins }: OrderRules,
): Promise<RankedPage<Name> & { pool: CandidatePool }> {
  const [excluded, selection] = await Promise.all([request.excluded, request.selection]);
  const pinned = applyFilter(pins, { excluded, selection, minRatings: request.minRatings });
  const variety = quotas.length > 0 ? new Variety(kernel, quotas, pinned) : undefined;
  const needed = Math.max(request.offset + request.limit, pinned.length + 1);
  const kept: Candidate[] = [];

  async function addPool(sources: CandidateSource<Name>[], wanted: CandidateRequest): Promise<FoundPool<Name>> {
    const found = await filteredPool(sources, wanted);
    const pool = applyBoosts(found.pool, boosts);
    for (const candidate of pool.candidates) {
      const isPinned = pinned.some(({ key }) => key === candidate.key);
      if (!isPinned && variety?.admits(candidate) !== false) kept.push(candidate);
    }
    return { ...found, pool };
  }

  const depth = boosts.length > 0 ? POOL_SIZE : variety ? FIRST_VARIED_POOL : needed;
  const { by, pool, ...first } = await addPool(request.sources, { ...request, depth });
  const source = request.sources.filter(({ name }) => name === by);
  const enough = needed + (pool.rescore ? RESCORE_MARGIN : 0);
  for (let pools = 1, { isWhole } = first; variety && !isWhole && kept.length < enough && pools < MOST_POOLS; pools++) {
    const remaining = Promise.resolve(variety.remaining(selection));
    ({ isWhole } = await addPool(source, {
      ...request,
      selection: remaining,
      depth: POOL_SIZE,
      skipped: variety.offered,
    }));
  }
  return { by, pool, results: await withPins(pinned, request, (range) => takePage(kept, range, pool.rescore)) };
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
