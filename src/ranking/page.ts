import { bestFirst, type Candidate, type CandidatePool } from "../search/candidate.ts";
import { RESCORE_MARGIN } from "../search/nearest.ts";

/** The first block fits the reads of a query for ten results. */
const FIRST_BLOCK = { least: 10, most: 13 };
const LATER_BLOCK = { least: 16, most: RESCORE_MARGIN };

export interface PageRange {
  offset: number;
  limit: number;
}

/**
 * Where scores are estimates, each true one costs a read, so only the candidates near the page are rescored. The
 * ranking is cut into blocks, each ending at a wide gap that rounding is unlikely to have crossed, and true scores
 * order each block. The cuts do not depend on the page that is asked for, so a candidate is on exactly one page.
 */
export async function takePage(
  candidates: Candidate[],
  { offset, limit }: PageRange,
  rescore: CandidatePool["rescore"],
): Promise<Candidate[]> {
  if (!rescore) return candidates.slice(offset, offset + limit);
  const blocks: { start: number; rows: Candidate[] }[] = [];
  for (let start = 0; start < Math.min(offset + limit, candidates.length); ) {
    const end = endOfBlock(candidates, start);
    if (end > offset) blocks.push({ start, rows: candidates.slice(start, end) });
    start = end;
  }
  const rescored = await Promise.all(blocks.map(({ rows }) => rescore(rows)));
  const skipped = offset - (blocks[0]?.start ?? 0);
  const ordered = rescored.flatMap((block) => block.sort(bestFirst));
  return ordered.slice(skipped, skipped + limit);
}

function endOfBlock(ranked: Candidate[], start: number): number {
  const { least, most } = start === 0 ? FIRST_BLOCK : LATER_BLOCK;
  if (start + most >= ranked.length) return ranked.length;
  const gapBefore = (row: number): number => ranked[row - 1].score - ranked[row].score;
  let end = start + least;
  for (let row = end + 1; row <= start + most; row++) if (gapBefore(row) > gapBefore(end)) end = row;
  return end;
}
