// Scores items from their records, with no search. It gives the scores that their rows in a table would.

import type { Kernel } from "../kernel/kernel.ts";
import { dotEach, normOf, type Vector } from "../kernel/scan.ts";
import type { VectorName } from "../model/card.ts";
import type { Entry } from "../model/entries.ts";
import type { Metric } from "../model/manifest.ts";

export interface RecordQuery {
  by: VectorName;
  vector: Float32Array;
  metric: Metric;
}

export function storedVector(entry: Entry, by: VectorName): Vector | undefined {
  const values = entry.floats(by);
  return by === "content" ? entry.content : values && { values };
}

/** Each record must have such a vector. */
export function scoreRecords(kernel: Kernel, entries: Entry[], { by, vector, metric }: RecordQuery): number[] {
  const vectors = entries.map((entry) => storedVector(entry, by) as Vector);
  const norm = metric === "cosine" ? normOf(kernel, vector) : 1;
  return dotEach(kernel, vectors, vector).map((product, row) => {
    if (metric === "dot") return Math.fround(product + entries[row].bias(by));
    const lengths = norm * normOf(kernel, vectors[row].values);
    return lengths > 0 ? Math.fround(product / lengths) : 0;
  });
}
