// Chooses the pages of a filtered search. The fewer rows pass, the further apart the best of them lie, and the less a
// page costs to scan. So it takes more pages than an unfiltered search, and only those with a match.
import type { Span } from "../model/manifest.ts";
import type { StoredModel } from "../model/model.ts";
import type { Selection } from "./candidate.ts";
import { rankSpans } from "./rank-spans.ts";
import { eligibleSpans, matchesBySpan, type TableScan, widthOf } from "./table-scan.ts";

/** The reads that a filter may add to a query. A rare one passes less than `share` of the items. */
const ADDED_READS = { usual: 8, rare: 64, share: 0.04 };
/** The locator's, and three because a page of ten may rescore from 10 to 13 records. */
const OTHER_READS = 4;
/** With more, a repeated query would not find its pages in the isolate's cache. */
const MOST_BYTES = 27e6;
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
  const isRare = items.size < ADDED_READS.share * 32 * items.bits.length;
  const added = Math.max(ADDED_READS[isRare ? "rare" : "usual"] - OTHER_READS - reads, 0);
  const width = widthOf(scan);
  const queues = scan.segments.map((segment) => {
    const { spans, cells } = segment;
    const matches = matchesBySpan(segment);
    const ranked = cells ? rankSpans(model.kernel, { ...segment, cells }, scan) : spans;
    const usual = Math.min(eligibleSpans(spans, scan).length, cells ? width : Number.POSITIVE_INFINITY);
    return { usual, matches, rest: eligibleSpans(ranked, scan, matches) };
  });
  // The blend's two searches share what is added.
  const mostReads = queues.reduce((sum, { usual }) => sum + usual, scan.probe === "narrow" ? added >> 1 : added);

  for (let probe = 0; probe < MOST_PROBES && queues.some(({ rest }) => rest.length > 0); probe++) {
    const counts = queues.map(({ rest, usual, matches }) => affordable(rest, MOST_WORK * usual, matches));
    const chosen = (): Span[] => queues.flatMap(({ rest }, place) => rest.slice(0, counts[place]));
    for (;;) {
      const surplus = queues.map(({ usual }, place) => counts[place] - usual);
      const most = Math.max(...surplus);
      const cost = model.pages.costOf(pagesOf(chosen()), mostReads);
      if (most <= 0 || (cost.reads <= mostReads && cost.bytes <= MOST_BYTES)) break;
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
