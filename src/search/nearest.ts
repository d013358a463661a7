// One page of a ranked list, with true scores.
import { dotEach, normOf, prepareQuery } from "../kernel/scan.ts";
import type { VectorName } from "../model/card.ts";
import { type Entry, entryByKey } from "../model/entries.ts";
import type { Side } from "../model/manifest.ts";
import type { StoredModel } from "../model/model.ts";
import { collect, type Selection } from "./scan-table.ts";
import { bestFirst, type Candidate } from "./top-k.ts";

/** The first block fits the reads of a query for ten results. */
const FIRST_BLOCK = { least: 10, most: 13 };
const LATER_BLOCK = { least: 16, most: 28 };
/** A record is read with its whole bucket, so an exact search, which may doubt thousands, reads few at a time. */
const EXACT_BATCH = 8;

export interface Search extends Omit<Selection, "query"> {
  side: Side;
  /** Where a quantised table's true vectors are in the records. */
  by?: VectorName;
  vector: Float32Array;
  offset: number;
  limit: number;
}

export interface Hit extends Candidate {
  entry: Entry;
}

type Prepared = Search & Selection;

export async function search(store: StoredModel, request: Search): Promise<Hit[]> {
  const reach = store.exact ? "complete" : request.reach;
  const prepared = { ...request, reach, query: prepareQuery(store.kernel, request.vector) };
  if (request.table.encoding === "int8")
    return store.exact ? rescoreExactly(store, prepared) : rescoreBlocks(store, prepared);
  const candidates = await collect(store, prepared, request.offset + request.limit);
  return withEntries(store, request.side, candidates.slice(request.offset));
}

function withEntries(store: StoredModel, side: Side, candidates: Candidate[]): Promise<Hit[]> {
  return Promise.all(candidates.map(async (row) => ({ ...row, entry: await entryByKey(store, side, row.key) })));
}

/** The same rows in the same order, with the scores of their f32 vectors. */
async function rescore(store: StoredModel, request: Prepared, candidates: Candidate[]): Promise<Hit[]> {
  const { by = "content", vector, metric, query } = request;
  const hits = await withEntries(store, request.side, candidates);
  const vectors = hits.map(({ entry }) => ({ values: entry.floats(by) as Float32Array }));
  const products = dotEach(store.kernel, vectors, vector);
  return hits.map((hit, index) => {
    if (metric === "dot") return { ...hit, score: Math.fround(products[index] + hit.entry.bias(by)) };
    const lengths = query.norm * normOf(store.kernel, vectors[index].values);
    return { ...hit, score: lengths > 0 ? Math.fround(products[index] / lengths) : 0 };
  });
}

/**
 * Each true score costs a read, so only the rows near the page are rescored. The quantised ranking is cut into
 * blocks, each ending at a wide gap that rounding is unlikely to have crossed, and true scores order each block.
 * The cuts do not depend on the page that is asked for, so a row is on exactly one page.
 */
async function rescoreBlocks(store: StoredModel, request: Prepared): Promise<Hit[]> {
  const { offset, limit } = request;
  const candidates = await collect(store, request, offset + limit + LATER_BLOCK.most);
  const blocks: { start: number; rows: Candidate[] }[] = [];
  for (let start = 0; start < Math.min(offset + limit, candidates.length); ) {
    const end = endOfBlock(candidates, start);
    if (end > offset) blocks.push({ start, rows: candidates.slice(start, end) });
    start = end;
  }
  const rescored = await Promise.all(blocks.map(({ rows }) => rescore(store, request, rows)));
  const skipped = offset - (blocks[0]?.start ?? 0);
  const hits = rescored.flatMap((block) => block.sort(bestFirst));
  return hits.slice(skipped, skipped + limit).sort(bestFirst);
}

function endOfBlock(ranked: Candidate[], start: number): number {
  const { least, most } = start === 0 ? FIRST_BLOCK : LATER_BLOCK;
  if (start + most >= ranked.length) return ranked.length;
  const gapBefore = (row: number): number => ranked[row - 1].score - ranked[row].score;
  let end = start + least;
  for (let row = end + 1; row <= start + most; row++) if (gapBefore(row) > gapBefore(end)) end = row;
  return end;
}

/** Rescores ever more rows, until no row that was left out could belong on the page. */
async function rescoreExactly(store: StoredModel, request: Prepared): Promise<Hit[]> {
  const { table, query, metric, offset } = request;
  const end = offset + request.limit;
  const doubt = table.error * (metric === "dot" ? query.norm * table.maxNorm : Math.sign(query.norm));
  for (let size = 8 * end + 64; ; size *= 8) {
    const candidates = await collect(store, request, size);
    const bar = (candidates[end - 1]?.score ?? Number.NEGATIVE_INFINITY) - 2 * doubt;
    const doubtful = doubt > 0 ? candidates.filter(({ score }) => score >= bar) : candidates.slice(0, end);
    if (doubtful.length >= size) continue;
    let best: Hit[] = [];
    for (let first = 0; first < doubtful.length; first += EXACT_BATCH) {
      const hits = await rescore(store, request, doubtful.slice(first, first + EXACT_BATCH));
      best = [...best, ...hits].sort(bestFirst).slice(0, end);
    }
    return best.slice(offset);
  }
}
