// Pages lie end to end in their files, so neighbours can come in one read.
import type { ByteRange } from "./storage.ts";

/** A read that is longer would crowd out the isolate's other requests. */
const MOST_BYTES = 8e6;

export interface FileRange extends ByteRange {
  file: string;
}

export interface JoinedRead<Page> extends FileRange {
  pages: Page[];
}

/**
 * One read for each page, joined across the narrowest gaps until there are `mostReads`, or no more can be within
 * `mostBytes` in all. None is joined without need, since the Cache API finds a range only if another request asked for
 * the very same.
 */
export function planReads<Page extends FileRange & { page: number }>(
  pages: Page[],
  mostReads: number,
  mostBytes = Number.POSITIVE_INFINITY,
): JoinedRead<Page>[] {
  const reads = pages
    .toSorted((a, b) => a.page - b.page)
    .map((page) => ({ file: page.file, offset: page.offset, length: page.length, pages: [page] }));
  let spare = pages.reduce((left, { length }) => left - length, mostBytes);
  while (reads.length > mostReads) {
    let best = { at: -1, gap: Number.POSITIVE_INFINITY, length: 0 };
    for (let at = 0; at + 1 < reads.length; at++) {
      const [left, right] = [reads[at], reads[at + 1]];
      const [gap, length] = [right.offset - left.offset - left.length, right.offset + right.length - left.offset];
      // Two files with the same contents have one name.
      if (left.file !== right.file || gap < 0 || length > MOST_BYTES) continue;
      if (gap < best.gap || (gap === best.gap && length < best.length)) best = { at, gap, length };
    }
    if (best.at < 0 || best.gap > Math.max(spare, 0)) break;
    spare -= best.gap;
    const [left, right] = reads.slice(best.at);
    reads.splice(best.at, 2, { ...left, length: best.length, pages: [...left.pages, ...right.pages] });
  }
  return reads;
}
