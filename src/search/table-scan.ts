// What one scan of a table looks for, and how widely.
import type { Query } from "../kernel/scan.ts";
import type { Metric, Span, VectorTable } from "../model/manifest.ts";
import type { RareTest } from "../model/privacy.ts";
import type { Segment } from "../model/segment.ts";
import type { Selection } from "./candidate.ts";
import type { ExclusionSet } from "./exclusion-set.ts";

/** No width is calibrated for a search by category or `minRatings`. Its clustered segments share this many pages. */
export const WIDE_WIDTH = 52;
const NARROW_WIDTH = 8;

export interface TableScan {
  table: VectorTable;
  segments: Segment[];
  query: Query;
  metric: Metric;
  minCount: number;
  /** Leaves out further rows by their counts. */
  isRare?: RareTest;
  excluded: ExclusionSet;
  selection?: Selection;
  /** As in a `CandidateRequest`. */
  enough?: number;
  /** Set for a search that the query makes only because of its filter. */
  isFurther?: boolean;
  /** Multiplies the score of the item at a position, by at most 1. Only for a table whose scores are exact, and not negative. */
  damping?(position: number, count: number): number;
  /**
   * How many pages to probe: the number that packing measured; fewer for each of the blend's two searches; more for a
   * category or another `minRatings`; or all that could matter.
   */
  probe: "calibrated" | "narrow" | "wide" | "exhaustive";
}

/** How many pages of each clustered segment are read where there is no selection. */
export function widthOf({ table, metric, segments, probe }: TableScan): number {
  if (probe === "wide") return Math.ceil(WIDE_WIDTH / segments.filter(({ cells, planes }) => cells ?? planes).length);
  return Math.min(table.plans[metric].width, probe === "narrow" ? NARROW_WIDTH : Number.POSITIVE_INFINITY);
}

/** The selected rows of a span. */
export interface SpanMatches {
  count: number;
  /** The start and the end of each run of its rows that has any, one after another. Missing where it has no cells. */
  runs(): number[] | undefined;
}

/** Missing where the segment's matches are not known. */
export function matchesBySpan({ spans, cells, matches }: Segment): Map<Span, SpanMatches> | undefined {
  if (!matches) return undefined;
  if (!cells) return new Map(spans.map((span, place) => [span, { count: matches[place], runs: () => undefined }]));
  const ends = cells.ends as Uint32Array;
  let cell = 0;
  return new Map(
    spans.map((span, place) => {
      const first = cell;
      let count = 0;
      for (; cell < matches.length && cells.spans[cell] === place; cell++) count += matches[cell];
      const last = cell - 1;
      const runs = (): number[] => {
        const found: number[] = [];
        for (let own = first; own <= last; own++)
          if (matches[own] > 0) found.push(own > first ? ends[own - 1] : 0, ends[own]);
        return found;
      };
      return [span, { count, runs }];
    }),
  );
}

/** Those of the spans that may have a row to list. */
export function eligibleSpans(spans: Span[], { minCount }: TableScan, matches?: Map<Span, SpanMatches>): Span[] {
  return spans.filter((span) => span.maxCount >= minCount && matches?.get(span)?.count !== 0);
}
