// Chooses which pages to scan, and scans them. The order of a list depends on its query and filters, never on how
// many rows are asked for: that is why the pages of a list cannot overlap.
import { scanRows } from "../kernel/scan.ts";
import type { ItemSet } from "../model/item-set.ts";
import type { Span } from "../model/manifest.ts";
import type { StoredModel } from "../model/model.ts";
import type { Parts } from "../model/parts.ts";
import { decodeRows } from "../model/row-page.ts";
import type { Segment } from "../model/segment.ts";
import { type Candidate, POOL_SIZE, type Selection } from "./candidate.ts";
import { filteredProbes, PICKED_SHARE, type Probe, pagesOf } from "./filtered-probes.ts";
import { rankByPlanes, rankSpans } from "./rank-spans.ts";
import { eligibleSpans, matchesBySpan, type SpanMatches, type TableScan, widthOf } from "./table-scan.ts";
import { TopK } from "./top-k.ts";

const LARGEST_BATCH = 16;

/** The best `size` rows by their stored vectors, which may be quantised. */
export async function scanTable(model: StoredModel, scan: TableScan, size: number): Promise<Candidate[]> {
  if (scan.selection && scan.probe !== "exhaustive") return scanSelected(model, scan, scan.selection, size);
  const scanner = new TableScanner(model, scan, size);
  await Promise.all(scan.segments.map((segment) => scanner.search(segment)));
  return scanner.topK.ranked;
}

/** What a later probe finds comes after all that the earlier ones found, so a deeper page never moves a shallower one. */
async function scanSelected(
  model: StoredModel,
  scan: TableScan,
  selection: Selection,
  size: number,
): Promise<Candidate[]> {
  const found = new Map<number, Candidate>();
  for (const { spans, reads, matchesOf } of filteredProbes(model, scan, selection)) {
    const scanner = new TableScanner(model, scan, size, matchesOf);
    await scanner.scanAll(spans, reads);
    // An item of two categories has two rows.
    for (const row of scanner.topK.ranked) if (found.size < size && !found.has(row.key)) found.set(row.key, row);
    if (found.size >= (scan.enough ?? size)) break;
  }
  return [...found.values()];
}

class TableScanner {
  readonly topK: TopK;
  readonly #model: StoredModel;
  readonly #scan: TableScan;
  readonly #matchesOf?: Probe["matchesOf"];

  constructor(model: StoredModel, scan: TableScan, size: number, matchesOf?: Probe["matchesOf"]) {
    this.#matchesOf = matchesOf;
    this.topK = new TopK(size);
    this.#model = model;
    this.#scan = scan;
  }

  async search(segment: Segment): Promise<void> {
    const { spans, cells, planes } = segment;
    const [{ kernel }, scan] = [this.#model, this.#scan];
    const eligible = (): Span[] => eligibleSpans(spans, this.#scan, matchesBySpan(segment));
    if (this.#scan.probe === "exhaustive") await this.#scanWithinBounds(eligible());
    else if (planes) await this.#scanBestSpans(rankByPlanes(kernel, planes.pieces, scan.query), planes.width);
    else if (cells) await this.#scanBestSpans(rankSpans(kernel, { spans, cells }, scan), widthOf(scan));
    else await this.scanAll(eligible());
  }

  async #scanBestSpans(ranked: Span[], width: number): Promise<void> {
    const { excluded, probe } = this.#scan;
    const rest = eligibleSpans(ranked, this.#scan);
    let rows = await this.scanAll(rest.splice(0, width));
    // A blend has other candidates, so its reads do not grow with what the person has seen.
    const enough = POOL_SIZE + (probe === "narrow" ? 0 : excluded.size);
    // Where `minRatings` leaves too few, the most rated pages are the surest to have more.
    rest.sort((a, b) => b.minCount - a.minCount);
    while (rows < enough && rest.length > 0) rows += await this.scanAll(rest.splice(0, width));
  }

  /** Goes through the spans by the most that they could score, and stops when that is too little. */
  async #scanWithinBounds(spans: Span[]): Promise<void> {
    const { table, query, metric, selection } = this.#scan;
    const length = query.norm * (1 + table.error);
    const boundOf = (span: Span): number =>
      metric === "dot" ? Math.fround(length * span.maxNorm + span.maxBias) : Number.MAX_VALUE;
    let rest = spans.sort((a, b) => boundOf(b) - boundOf(a));
    for (let batch = 1; rest.length > 0; batch = Math.min(2 * batch, LARGEST_BATCH)) {
      await this.scanAll(rest.splice(0, batch), selection ? 1 : batch);
      rest = rest.filter((span) => boundOf(span) >= this.topK.threshold);
    }
  }

  /** Scans each page as it arrives, so that none is held. Returns how many rows had enough ratings. */
  async scanAll(spans: Span[], reads: number = spans.length): Promise<number> {
    const pages = pagesOf(spans);
    const scanPage = (parts: Parts, page: number): number =>
      spans.reduce((sum, span) => sum + (span.page === page ? this.#scanSpan(parts, span) : 0), 0);
    const counts = await Promise.all(
      this.#model.pages
        .readMany(pages, reads)
        .map((read, place) => read.then((parts) => scanPage(parts, pages[place]))),
    );
    return counts.reduce((sum, count) => sum + count, 0);
  }

  #scanSpan(page: Parts, span: Span): number {
    const { table, query, metric, minCount, excluded, selection, damping, isRare } = this.#scan;
    const { topK } = this;
    const rows = decodeRows(page, table, span.start, span.end);
    const { vectors, counts, keys, checks, orders, positions } = rows;
    const weights =
      metric === "dot"
        ? { scales: rows.scales, biases: rows.biases, factor: 1 }
        : { scales: rows.unitScales, factor: query.norm > 0 ? 1 / query.norm : 0 };
    const items = selection?.items;
    const picked =
      items && vectors.encoding !== "sparse"
        ? fewRowsIn(items, positions as Uint32Array, this.#matchesOf?.(span))
        : undefined;
    const rowScan = { ...weights, vectors, counts, minCount, threshold: topK.threshold, picked };
    return scanRows(this.#model.kernel, rowScan, query, (row, product) => {
      const position = positions?.[row];
      const score = damping && position !== undefined ? Math.fround(product * damping(position, counts[row])) : product;
      if (!topK.admits(score, orders[row]) || items?.has(position as number) === false) return;
      if (excluded.has(keys[row], checks[row]) || isRare?.(counts[row])) return;
      topK.add({ key: keys[row], check: checks[row], count: counts[row], order: orders[row], position, score });
    });
  }
}

/** The rows that are in the set, unless they prove too many to be worth picking out. */
function fewRowsIn({ bits }: ItemSet, positions: Uint32Array, matches?: SpanMatches): number[] | undefined {
  if (matches && matches.count > PICKED_SHARE * positions.length) return undefined;
  const [rows, runs]: number[][] = [[], matches?.runs() ?? [0, positions.length]];
  for (let run = 0; run < runs.length; run += 2) {
    for (let row = runs[run], end = runs[run + 1]; row < end; row++) {
      if ((bits[positions[row] >>> 5] & (1 << positions[row])) === 0) continue;
      if (rows.push(row) > PICKED_SHARE * (row + 256) && !matches) return undefined;
    }
  }
  return rows;
}
