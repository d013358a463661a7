// Chooses which pages to scan, and scans them. The rows that a list is drawn from depend on its query and filters,
// never on how many are asked for: that is why the pages of a list cannot overlap.
import { type Query, scanRows } from "../kernel/scan.ts";
import type { Metric, Span, VectorTable } from "../model/manifest.ts";
import type { StoredModel } from "../model/model.ts";
import { decodeRows } from "../model/row-page.ts";
import type { Cells, Segment } from "../model/segment.ts";
import { type Candidate, POOL_SIZE } from "./candidate.ts";
import type { ExclusionSet } from "./exclusion-set.ts";
import { rankSpans } from "./rank-spans.ts";
import { TopK } from "./top-k.ts";

/** The pages that a filtered search shares among its clustered segments, since no width was measured for it. */
const FILTERED_WIDTH = 52;
const NARROW_WIDTH = 8;
const LARGEST_BATCH = 16;

export interface TableScan {
  table: VectorTable;
  segments: Segment[];
  query: Query;
  metric: Metric;
  minCount: number;
  excluded: ExclusionSet;
  /** Multiplies the score of the item at a position, by at most 1. Only for a table whose scores are exact, and not negative. */
  damping?(position: number): number;
  /**
   * How many pages to probe: the number that packing measured; fewer for each of the blend's two searches; more for a
   * filter; or all that could matter.
   */
  probe: "calibrated" | "narrow" | "wide" | "exhaustive";
}

/** The best `size` rows by their stored vectors, which may be quantised. */
export async function scanTable(model: StoredModel, scan: TableScan, size: number): Promise<Candidate[]> {
  const scanner = new TableScanner(model, scan, size);
  await Promise.all(scan.segments.map((segment) => scanner.search(segment)));
  return scanner.topK.ranked;
}

class TableScanner {
  readonly topK: TopK;
  readonly #model: StoredModel;
  readonly #scan: TableScan;

  constructor(model: StoredModel, scan: TableScan, size: number) {
    this.topK = new TopK(size);
    this.#model = model;
    this.#scan = scan;
  }

  async search({ spans, cells }: Segment): Promise<void> {
    if (this.#scan.probe === "exhaustive") await this.#scanWithinBounds(this.#eligible(spans));
    else if (cells) await this.#scanBestSpans(spans, cells);
    else await this.#scanAll(this.#eligible(spans));
  }

  #eligible(spans: Span[]): Span[] {
    return spans.filter((span) => span.maxCount >= this.#scan.minCount);
  }

  async #scanBestSpans(spans: Span[], cells: Cells): Promise<void> {
    const { table, metric, segments, excluded, probe } = this.#scan;
    const width =
      probe === "wide"
        ? Math.ceil(FILTERED_WIDTH / segments.filter((segment) => segment.cells).length)
        : Math.min(table.plans[metric].width, probe === "narrow" ? NARROW_WIDTH : Number.POSITIVE_INFINITY);
    const rest = this.#eligible(rankSpans(this.#model.kernel, { spans, cells }, this.#scan));
    let rows = await this.#scanAll(rest.splice(0, width));
    // A blend has other candidates, so its reads do not grow with what the person has seen.
    const enough = POOL_SIZE + (probe === "narrow" ? 0 : excluded.size);
    // Where filters leave too few, the most rated pages are the surest to have more.
    rest.sort((a, b) => b.minCount - a.minCount);
    while (rows < enough && rest.length > 0) rows += await this.#scanAll(rest.splice(0, width));
  }

  /** Goes through the spans by the most that they could score, and stops when that is too little. */
  async #scanWithinBounds(spans: Span[]): Promise<void> {
    const { table, query, metric } = this.#scan;
    const length = query.norm * (1 + table.error);
    const boundOf = (span: Span): number =>
      metric === "dot" ? Math.fround(length * span.maxNorm + span.maxBias) : Number.MAX_VALUE;
    let rest = spans.sort((a, b) => boundOf(b) - boundOf(a));
    for (let batch = 1; rest.length > 0; batch = Math.min(2 * batch, LARGEST_BATCH)) {
      await this.#scanAll(rest.splice(0, batch));
      rest = rest.filter((span) => boundOf(span) >= this.topK.threshold);
    }
  }

  /** Scans each page as it arrives, so that none is held. Returns how many rows had enough ratings. */
  async #scanAll(spans: Span[]): Promise<number> {
    const counts = await Promise.all(spans.map((span) => this.#scanSpan(span)));
    return counts.reduce((sum, count) => sum + count, 0);
  }

  async #scanSpan({ page, start, end }: Span): Promise<number> {
    const { table, query, metric, minCount, excluded, damping } = this.#scan;
    const { topK } = this;
    const rows = decodeRows(await this.#model.pages.read(page), table, start, end);
    const { vectors, counts, keys, checks, orders, positions } = rows;
    const weights =
      metric === "dot"
        ? { scales: rows.scales, biases: rows.biases, factor: 1 }
        : { scales: rows.unitScales, factor: query.norm > 0 ? 1 / query.norm : 0 };
    const rowScan = { ...weights, vectors, counts, minCount, threshold: topK.threshold };
    return scanRows(this.#model.kernel, rowScan, query, (row, product) => {
      const position = positions?.[row];
      const score = damping && position !== undefined ? Math.fround(product * damping(position)) : product;
      if (!topK.admits(score, orders[row]) || excluded.has(keys[row], checks[row])) return;
      topK.add({ key: keys[row], check: checks[row], count: counts[row], order: orders[row], position, score });
    });
  }
}
