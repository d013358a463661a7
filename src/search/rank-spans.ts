import { likeliestRows } from "../kernel/bit-planes.ts";
import type { Kernel } from "../kernel/kernel.ts";
import { DIRECTION_LENGTH } from "../kernel/quantise.ts";
import { multiplyCodes, prepareQuery, type Query } from "../kernel/scan.ts";
import type { Metric, Span, VectorTable } from "../model/manifest.ts";
import type { Cells, PlanePiece, Segment } from "../model/segment.ts";
import { addToSketch, sketchRank } from "../model/sketch.ts";

/** How much likelier a cell is to hold a neighbour, as a logarithm, for each unit of cosine. */
const SHARPNESS = 60;
/** The same for a row, whose estimate is closer. */
const ROW_SHARPNESS = 80;

/**
 * As in an IVF index, compares the query with the cells' centroids, and orders the spans from the best to the worst.
 * A cell's best row is guessed to have the cosine
 * `mean · q + spread · radius`. By cosine, a span's cells add up their chances. By dot product, a span scores as
 * its best cell does, given that cell's largest length and bias. Under a filter, a cell counts by its `matches`.
 */
export function rankSpans(
  kernel: Kernel,
  { spans, cells, matches }: Segment & { cells: Cells },
  { table, query, metric }: { table: VectorTable; query: Query; metric: Metric },
): Span[] {
  const { spread } = table.plans[metric];
  const products = multiplyCodes(
    kernel,
    cells.codes,
    table.encoding === "sparse" ? sketchOf(kernel, table, query) : query,
  );
  const estimates = new Float64Array(spans.length).fill(metric === "cosine" ? 0 : -Number.MAX_VALUE);
  for (let cell = 0; cell < products.length; cell++) {
    const rows = matches ? matches[cell] : 1;
    if (rows === 0) continue;
    const span = cells.spans[cell];
    const cosine = (products[cell] * cells.scales[cell]) / DIRECTION_LENGTH + spread * cells.radii[cell];
    if (metric === "cosine") estimates[span] += rows * Math.exp(SHARPNESS * cosine);
    else
      estimates[span] = Math.max(estimates[span], cosine * query.norm * cells.maxNorms[cell] + cells.maxBiases[cell]);
  }
  return bestSpansFirst(spans, estimates);
}

/** The same by cosine where there are bit planes. A span's likeliest rows add up their chances. */
export function rankByPlanes(kernel: Kernel, pieces: PlanePiece[], { values, norm }: Query): Span[] {
  const direction = values.map((value) => (norm > 0 ? value / norm : 0));
  const chances = pieces.flatMap((piece) => {
    let rows = 0;
    const ends = piece.spans.map(({ start, end }) => (rows += end - start));
    const own = ends.map(() => 0);
    let span = 0;
    likeliestRows(kernel, piece, rows, direction, (row, cosine) => {
      while (row >= ends[span]) span++;
      own[span] += Math.exp(ROW_SHARPNESS * cosine);
    });
    return own;
  });
  return bestSpansFirst(
    pieces.flatMap(({ spans }) => spans),
    chances,
  );
}

function bestSpansFirst(spans: Span[], estimates: ArrayLike<number>): Span[] {
  return [...spans.keys()].sort((a, b) => estimates[b] - estimates[a]).map((span) => spans[span]);
}

function sketchOf(kernel: Kernel, { rank }: VectorTable, query: Query): Query {
  const sketch = new Float32Array(sketchRank(rank));
  addToSketch(sketch, { values: query.values.subarray(0, rank) });
  return prepareQuery(kernel, sketch);
}
