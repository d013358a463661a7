// Chooses which pages to scan, and scans them. The rows that a list is drawn from depend on its query and filters,
// never on its offset or limit: that is why its pages cannot overlap.
import { type Query, scanRows } from "../kernel/scan.ts";
import type { Metric, Span, VectorTable } from "../model/manifest.ts";
import type { StoredModel } from "../model/model.ts";
import { decodeRows } from "../model/row-page.ts";
import type { Cells, Segment } from "../model/segment.ts";
import { LIMITS } from "../query/limits.ts";
import type { ExclusionSet } from "./exclusion-set.ts";
import { rankSpans } from "./rank-spans.ts";
import { type Candidate, TopK } from "./top-k.ts";

/** Rows enough for the deepest page of a list. */
const DEPTH = LIMITS.offset + LIMITS.limit;
/** The pages that a filtered search shares among its clustered segments, since no width was measured for it. */
const FILTERED_WIDTH = 52;
const LARGEST_BATCH = 16;

export interface Selection {
  table: VectorTable;
  segments: Segment[];
  query: Query;
  metric: Metric;
  minCount: number;
  hidden: ExclusionSet;
  /** `usual` reads the table's measured width, and `filtered` more. `complete` reads every page that could matter. */
  reach: "usual" | "filtered" | "complete";
}

/** The best `size` rows by their stored vectors, which may be quantised. */
export async function collect(store: StoredModel, selection: Selection, size: number): Promise<Candidate[]> {
  const collector = new Collector(store, selection, size);
  await Promise.all(selection.segments.map((segment) => collector.search(segment)));
  return collector.shortlist.ranked;
}

class Collector {
  readonly shortlist: TopK;
  readonly #store: StoredModel;
  readonly #selection: Selection;

  constructor(store: StoredModel, selection: Selection, size: number) {
    this.shortlist = new TopK(size);
    this.#store = store;
    this.#selection = selection;
  }

  async search({ spans, cells }: Segment): Promise<void> {
    if (this.#selection.reach === "complete") await this.#scanWithinBounds(this.#eligible(spans));
    else if (cells) await this.#scanPromising(spans, cells);
    else await this.#scanAll(this.#eligible(spans));
  }

  #eligible(spans: Span[]): Span[] {
    return spans.filter((span) => span.maxCount >= this.#selection.minCount);
  }

  async #scanPromising(spans: Span[], cells: Cells): Promise<void> {
    const { table, metric, segments, hidden, reach } = this.#selection;
    const width =
      reach === "usual"
        ? table.plans[metric].width
        : Math.ceil(FILTERED_WIDTH / segments.filter((segment) => segment.cells).length);
    const rest = this.#eligible(rankSpans(this.#store.kernel, { spans, cells }, this.#selection));
    let rows = await this.#scanAll(rest.splice(0, width));
    // Where filters leave too few, the most rated pages are the surest to have more.
    rest.sort((a, b) => b.minCount - a.minCount);
    while (rows < DEPTH + hidden.size && rest.length > 0) rows += await this.#scanAll(rest.splice(0, width));
  }

  /** Goes through the spans by the most that they could score, and stops when that is too little. */
  async #scanWithinBounds(spans: Span[]): Promise<void> {
    const { table, query, metric } = this.#selection;
    const reach = query.norm * (1 + table.error);
    const boundOf = (span: Span): number =>
      metric === "dot" ? Math.fround(reach * span.maxNorm + span.maxBias) : Number.MAX_VALUE;
    let rest = spans.sort((a, b) => boundOf(b) - boundOf(a));
    for (let batch = 1; rest.length > 0; batch = Math.min(2 * batch, LARGEST_BATCH)) {
      await this.#scanAll(rest.splice(0, batch));
      rest = rest.filter((span) => boundOf(span) >= this.shortlist.threshold);
    }
  }

  /** Scans each page as it arrives, so that none is held. Returns how many rows had enough ratings. */
  async #scanAll(spans: Span[]): Promise<number> {
    const counts = await Promise.all(spans.map((span) => this.#scan(span)));
    return counts.reduce((sum, count) => sum + count, 0);
  }

  async #scan({ page, start, end }: Span): Promise<number> {
    const { table, query, metric, minCount, hidden } = this.#selection;
    const { shortlist } = this;
    const rows = decodeRows(await this.#store.pages.read(page), table, start, end);
    const { vectors, counts, keys, checks, orders } = rows;
    const weights =
      metric === "dot"
        ? { scales: rows.scales, biases: rows.biases, factor: 1 }
        : { scales: rows.unitScales, factor: query.norm > 0 ? 1 / query.norm : 0 };
    const scan = { ...weights, vectors, counts, minCount, threshold: shortlist.threshold };
    return scanRows(this.#store.kernel, scan, query, (row, score) => {
      if (!shortlist.admits(score, orders[row]) || hidden.has(keys[row], checks[row])) return;
      shortlist.add({ key: keys[row], score, order: orders[row] });
    });
  }
}
