// Chooses the pages of a filtered search. The fewer rows pass, the further apart the best of them lie, and the less a
// page costs to scan. So it takes more pages than an unfiltered search, and only those with a match.
import type { Span } from "../model/manifest.ts";
import type { StoredModel } from "../model/model.ts";
import type { Selection } from "./candidate.ts";
import { rankSpans } from "./rank-spans.ts";
import { eligibleSpans, matchesBySpan, type TableScan, widthOf } from "./table-scan.ts";

/** A filter is rare if it passes less than this share of the items. */
const RARE_SHARE = 0.04;
/** The reads that a filter may add to a query, and the bytes of its pages. More would not stay in the isolate's cache. */
const ALLOWANCE = { usual: { reads: 8, bytes: 13e6 }, rare: { reads: 64, bytes: 24e6 } };
/** Ten results may share the reads of their records, or not, and up to three more records may be rescored. */
const OTHER_READS = { locator: 1, shared: 2, rescored: 3 };
/** Scanning may take this many times as long as with no filter. */
const MOST_WORK = 1.5;
/** Where a whole page takes 1: finding its matches, and scoring them if all its rows matched and were picked out. */
const WORK = { finding: 0.15, picking: 4 };
const MOST_PROBES = 4;

/** Where less than this share of a page's rows match, picking those out is quicker than scoring all. */
export const PICKED_SHARE = (1 - WORK.finding) / WORK.picking;

/** Spans to scan together, in so many reads. */
export interface Probe {
  spans: Span[];
  reads: number;
}

/** The first probe is for any list. Each later one is for a list that goes deeper than the matches before it. */
export function* filteredProbes(model: StoredModel, scan: TableScan, selection: Selection): Generator<Probe> {
  const { items, reads } = selection;
  const allowance = ALLOWANCE[items.size < RARE_SHARE * 32 * items.bits.length ? "rare" : "usual"];
  const { locator, shared, rescored } = OTHER_READS;
  const spare = allowance.reads - reads - locator - shared;
  const width = widthOf(scan);
  const queues = scan.segments.map((segment) => {
    const { spans, cells } = segment;
    const matches = matchesBySpan(segment);
    const ranked = cells ? rankSpans(model.kernel, { ...segment, cells }, scan) : spans;
    const usual = Math.min(eligibleSpans(spans, scan).length, cells ? width : Number.POSITIVE_INFINITY);
    return { usual, matches, rest: eligibleSpans(ranked, scan, matches) };
  });
  const unfiltered = queues.reduce((sum, { usual }) => sum + usual, 0);
  const mostReads = Math.max(scan.isFurther ? spare : unfiltered + spare - rescored, 1);

  for (let probe = 0; probe < MOST_PROBES && queues.some(({ rest }) => rest.length > 0); probe++) {
    const counts = queues.map(({ rest, usual, matches }) => affordable(rest, MOST_WORK * usual, matches));
    const chosen = (): Span[] => queues.flatMap(({ rest }, place) => rest.slice(0, counts[place]));
    for (;;) {
      const surplus = queues.map(({ usual }, place) => counts[place] - usual);
      const most = Math.max(...surplus);
      const cost = model.pages.costOf(pagesOf(chosen()), mostReads);
      if (most <= 0 || (cost.reads <= mostReads && cost.bytes <= allowance.bytes)) break;
      counts[surplus.indexOf(most)] -= Math.ceil(most / 8);
    }
    yield { spans: chosen(), reads: mostReads };
    for (const [place, { rest }] of queues.entries()) rest.splice(0, counts[place]);
  }
}

/** Small segments share pages. */
export const pagesOf = (spans: Span[]): number[] => [...new Set(spans.map(({ page }) => page))];

/** How many of the first spans can be scanned with this much work. */
function affordable(spans: Span[], work: number, matches: Map<Span, number> | undefined): number {
  let count = 0;
  for (let spent = 0; count < spans.length && spent < work; count++) {
    const rows = spans[count].end - spans[count].start;
    spent += Math.min(WORK.finding + (WORK.picking * (matches?.get(spans[count]) ?? rows)) / rows, 1);
  }
  return count;
}
