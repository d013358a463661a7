// Chooses the pages of a filtered search. The fewer rows pass, the further apart the best of them lie, and the less a
// page costs to scan. So it takes more pages than an unfiltered search, and only those with a match.
import type { Span } from "../model/manifest.ts";
import type { StoredModel } from "../model/model.ts";
import type { Selection } from "./candidate.ts";
import { rankSpans } from "./rank-spans.ts";
import { eligibleSpans, matchesBySpan, type SpanMatches, type TableScan, widthOf } from "./table-scan.ts";

/** A filter is rare if it passes less than this share of the items. */
const RARE_SHARE = 0.04;
/** The reads that a filter may add to a query, and the bytes of its pages. More would not stay in the isolate's cache. */
const ALLOWANCE = { usual: { reads: 8, bytes: 17e6 }, rare: { reads: 64, bytes: 24e6 } };
/** Ten results may share the reads of their records, or not, and up to three more records may be rescored. */
const OTHER_READS = { locator: 1, shared: 2, rescored: 3 };
/** Scanning may take this many times as long as with no filter. */
const MOST_WORK = 1.5;
/** Where scoring a whole page takes 1: opening it, testing all its rows, and picking them all out to be scored. */
const WORK = { page: 0.08, finding: 0.2, picking: 6 };
const CELL_ROWS = 50;
const MOST_PROBES = 4;

/** Where less than this share of a page's rows match, picking those out is quicker than scoring all. */
export const PICKED_SHARE = (1 - WORK.finding) / WORK.picking;

export const isRare = ({ items }: Selection): boolean => items.size < RARE_SHARE * 32 * items.bits.length;

/** Spans to scan together, in so many reads. */
export interface Probe {
  spans: Span[];
  reads: number;
  matchesOf(span: Span): SpanMatches | undefined;
}

/** The first probe is for any list. Each later one is for a list that goes deeper than the matches before it. */
export function* filteredProbes(model: StoredModel, scan: TableScan, selection: Selection): Generator<Probe> {
  const allowance = ALLOWANCE[isRare(selection) ? "rare" : "usual"];
  const { locator, shared, rescored } = OTHER_READS;
  const spare = allowance.reads - selection.reads - locator - shared;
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

  const matchesOf = (span: Span): SpanMatches | undefined =>
    queues.find(({ matches }) => matches?.has(span))?.matches?.get(span);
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
    yield { spans: chosen(), reads: mostReads, matchesOf };
    for (const [place, { rest }] of queues.entries()) rest.splice(0, counts[place]);
  }
}

/** Small segments share pages. */
export const pagesOf = (spans: Span[]): number[] => [...new Set(spans.map(({ page }) => page))];

/** How many of the first spans can be scanned with this much work. */
function affordable(spans: Span[], work: number, matches: Map<Span, SpanMatches> | undefined): number {
  let count = 0;
  for (let spent = 0; count < spans.length && spent < work; count++) {
    const rows = spans[count].end - spans[count].start;
    const share = (matches?.get(spans[count])?.count ?? rows) / rows;
    // Only the cells that have a match are tested.
    spent += Math.min(WORK.page + WORK.finding * Math.min(share * CELL_ROWS, 1) + WORK.picking * share, 1);
  }
  return count;
}
