// The rows of a table that are nearest to a vector.
import { prepareQuery } from "../kernel/scan.ts";
import type { VectorName } from "../model/card.ts";
import type { Side } from "../model/manifest.ts";
import type { StoredModel } from "../model/model.ts";
import { entriesByKeys } from "../model/shelf.ts";
import { bestFirst, type Candidate, type CandidatePool } from "./candidate.ts";
import { scanTable } from "./scan-table.ts";
import { scoreRecords } from "./score-records.ts";
import type { TableScan } from "./table-scan.ts";

/** Estimated scores can be slightly out of order, so a pool of them runs this far past its depth. */
export const RESCORE_MARGIN = 28;
/** A record is read with its whole bucket, so an exact search, which may rescore thousands, reads few at a time. */
const EXACT_BATCH = 8;

export interface NearestQuery extends Omit<TableScan, "query"> {
  side: Side;
  /** Where a quantised table's true vectors are in the records. */
  by: VectorName;
  vector: Float32Array;
}

type PreparedQuery = NearestQuery & TableScan;

export async function nearest(model: StoredModel, request: NearestQuery, depth: number): Promise<CandidatePool> {
  const probe = model.exact ? "exhaustive" : request.probe;
  const prepared = { ...request, probe, query: prepareQuery(model.kernel, request.vector) };
  if (request.table.encoding !== "int8") return { candidates: await scanTable(model, prepared, depth) };
  if (model.exact) return { candidates: await exactTopK(model, prepared, depth) };
  return {
    candidates: await scanTable(model, prepared, depth + RESCORE_MARGIN),
    rescore: (candidates) => rescore(model, prepared, candidates),
  };
}

/** The same rows in the same order, with their records and the scores of their f32 vectors. */
async function rescore(model: StoredModel, request: PreparedQuery, candidates: Candidate[]): Promise<Candidate[]> {
  const entries = await entriesByKeys(
    model,
    request.side,
    candidates.map(({ key }) => key),
    "results",
  );
  const scores = scoreRecords(model.kernel, entries, request);
  return candidates.map((candidate, row) => ({ ...candidate, entry: entries[row], score: scores[row] }));
}

/** Rescores ever more rows, until no row that was left out could be among the best `k`. */
async function exactTopK(model: StoredModel, request: PreparedQuery, k: number): Promise<Candidate[]> {
  const { table, query, metric } = request;
  const errorBound = table.error * (metric === "dot" ? query.norm * table.maxNorm : Math.sign(query.norm));
  for (let size = 8 * k + 64; ; size *= 8) {
    const candidates = await scanTable(model, request, size);
    const threshold = (candidates[k - 1]?.score ?? Number.NEGATIVE_INFINITY) - 2 * errorBound;
    const possible = errorBound > 0 ? candidates.filter(({ score }) => score >= threshold) : candidates.slice(0, k);
    if (possible.length >= size) continue;
    let best: Candidate[] = [];
    for (let first = 0; first < possible.length; first += EXACT_BATCH) {
      const rescored = await rescore(model, request, possible.slice(first, first + EXACT_BATCH));
      best = [...best, ...rescored].sort(bestFirst).slice(0, k);
    }
    return best;
  }
}
