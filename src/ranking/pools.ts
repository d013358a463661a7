// The stages up to the page: candidates → filter → boost → variety.
import type { Kernel } from "../kernel/kernel.ts";
import { ItemSet } from "../model/item-set.ts";
import { type Candidate, type CandidateRequest, POOL_SIZE } from "../search/candidate.ts";
import { RESCORE_MARGIN } from "../search/nearest.ts";
import { applyBoosts, type ReadBoost } from "./boost.ts";
import { type CandidateSource, type FoundPool, filteredPool } from "./candidates.ts";
import { applyFilter } from "./filter.ts";
import { type Quota, Variety } from "./variety.ts";

/** Under quotas alone, the first pool is this large. Most lists need no other. */
const FIRST_VARIED_POOL = 200;
/** A rare filter would have to read many pages to fill a pool, so one may stop at this size. */
const LEAST_POOL = 40;
const MOST_POOLS = 12;

/** The rules that change a list's order, with all that they need read. */
export interface OrderRules {
  kernel: Kernel;
  /** The model's `paddedRows`. */
  rows: number;
  boosts: ReadBoost[];
  quotas: Quota[];
  pins: Candidate[];
}

/**
 * The pool without the pinned items. What is reordered has a fixed size, so every page is cut from the same list.
 * Where that leaves too few, the source is asked again, among the items that are still open.
 */
export async function ruledPool<Name>(
  sources: CandidateSource<Name>[],
  request: CandidateRequest,
  { kernel, rows, boosts, quotas, pins }: OrderRules,
): Promise<FoundPool<Name> & { pinned: Candidate[] }> {
  const [excluded, selection] = await Promise.all([request.excluded, request.selection]);
  const pinned = applyFilter(pins, { excluded, selection, minRatings: request.minRatings });
  const variety = new Variety(kernel, quotas, pinned);
  const offered = new Set(pinned.map(({ position }) => position as number));
  const kept: Candidate[] = [];

  async function addPool(asked: CandidateSource<Name>[], changes: Partial<CandidateRequest>): Promise<FoundPool<Name>> {
    const filtered = await filteredPool(asked, { ...request, ...changes });
    const pool = applyBoosts(filtered.pool, boosts);
    for (const candidate of pool.candidates) {
      if (!offered.has(candidate.position as number) && variety.admits(candidate)) kept.push(candidate);
      offered.add(candidate.position as number);
    }
    return { ...filtered, pool };
  }

  const depth = Math.max(request.depth, pinned.length + 1);
  const reorders = boosts.length + quotas.length > 0;
  const firstPool = { depth: boosts.length > 0 ? POOL_SIZE : FIRST_VARIED_POOL, enough: LEAST_POOL };
  const { by, pool } = await addPool(sources, reorders ? firstPool : { depth });
  const first = sources.findIndex(({ name }) => name === by);
  const answering = sources.slice(first, request.isRare ? undefined : first + 1);
  const wanted = depth + (pool.rescore ? RESCORE_MARGIN : 0);
  let found = reorders ? pool.candidates.length : 0;
  for (let pools = 1; found >= LEAST_POOL && kept.length < wanted && pools < MOST_POOLS; pools++) {
    const others = ItemSet.of(rows, offered).not();
    const open = { items: variety.narrow(selection?.items.and(others) ?? others), reads: selection?.reads ?? 0 };
    const next = { selection: Promise.resolve(open), depth: POOL_SIZE, enough: LEAST_POOL, skipped: offered.size };
    found = (await addPool(answering, next)).pool.candidates.length;
  }
  return { by, pool: { ...pool, candidates: kept }, pinned };
}
