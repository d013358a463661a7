import type { Kernel } from "../kernel/kernel.ts";
import { DIRECTION_LENGTH } from "../kernel/quantise.ts";
import { multiplyCodes, type Query } from "../kernel/scan.ts";
import type { Metric } from "../model/manifest.ts";
import type { Cells, Span } from "../model/segment.ts";

/**
 * Spans from the most promising to the least. A span promises what its best cell does. A cell's best row is guessed
 * to have the cosine `mean · q + spread · radius`, and for a dot product also the cell's largest length and bias.
 */
export function spansByPromise(
  kernel: Kernel,
  { spans, cells }: { spans: Span[]; cells: Cells },
  query: Query,
  { metric, spread }: { metric: Metric; spread: number },
): Span[] {
  const products = multiplyCodes(kernel, cells.codes, query);
  const promises = new Float64Array(spans.length).fill(-Number.MAX_VALUE);
  for (let cell = 0; cell < products.length; cell++) {
    const cosine = (products[cell] * cells.scales[cell]) / DIRECTION_LENGTH + spread * cells.radii[cell];
    const promise = metric === "cosine" ? cosine : cosine * query.norm * cells.maxNorms[cell] + cells.maxBiases[cell];
    if (promise > promises[cells.spans[cell]]) promises[cells.spans[cell]] = promise;
  }
  return [...spans.keys()].sort((a, b) => promises[b] - promises[a]).map((span) => spans[span]);
}
