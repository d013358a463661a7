// Decides which rows of a large segment share a page.
import type { Kernel } from "../../src/kernel/kernel.ts";
import { type Directions, orderCells } from "./clusters.ts";
import { sortedBy } from "./ordering.ts";

/** The most rated rows get pages of their own, which are all that a high `minRatings` needs. */
const MOST_RATED_PAGES = 2;
/** The longest rows win most dot products, whatever their direction. Each band has this many pages, then the rest. */
const LONGEST_PAGES = [4, 16];

export interface Arranging {
  kernel: Kernel;
  directions: Directions;
  counts: Uint32Array;
  minRatings: number;
  /** How far a row's dot products can reach. Missing where the table is searched by cosine alone. */
  reachOf?(row: number): number;
  bytesOf(row: number): number;
  pageBytes: number;
  cellRows: number;
}

/** Pages, each a list of cells. `rows` run from the most rated to the least. */
export function arrange(rows: Uint32Array, arranging: Arranging): Uint32Array[][] {
  const { kernel, directions, bytesOf, pageBytes, cellRows } = arranging;
  return bands(rows, arranging).flatMap((band) => {
    const bytes = band.reduce((sum, row) => sum + bytesOf(row), 0);
    const pages = Math.ceil(bytes / pageBytes);
    const cells = orderCells(kernel, directions, directions.cells(band, cellRows), pages);
    return cutIntoPages(cells, bytesOf, bytes / pages);
  });
}

/** Parts rows by their number of ratings, so that `minRatings` skips whole pages, and then by their length. */
function bands(rows: Uint32Array, { counts, minRatings, reachOf, bytesOf, pageBytes }: Arranging): Uint32Array[] {
  const takePages = (sorted: Uint32Array, pages: number): [Uint32Array, Uint32Array] => {
    let [end, room] = [0, pages * pageBytes];
    while (end < sorted.length && room >= bytesOf(sorted[end])) room -= bytesOf(sorted[end++]);
    return [sorted.subarray(0, end), sorted.subarray(end)];
  };
  const byLength = (group: Uint32Array): Uint32Array[] => {
    if (!reachOf) return [group];
    const parts = [sortedBy(group, reachOf)];
    for (const pages of LONGEST_PAGES) parts.push(...takePages(parts.pop() as Uint32Array, pages));
    return parts;
  };
  const firstThin = rows.findIndex((row) => counts[row] < minRatings);
  const usual = rows.subarray(0, firstThin < 0 ? rows.length : firstThin);
  const varied = counts[rows[0]] > counts[rows[rows.length - 1]];
  const [mostRated, others] = takePages(usual, varied ? MOST_RATED_PAGES : 0);
  return [mostRated, ...byLength(others), ...byLength(rows.subarray(usual.length))].filter((band) => band.length > 0);
}

/** Fills each page with `bytes` of rows. A cell that crosses the end of a page becomes two. */
function cutIntoPages(cells: Uint32Array[], bytesOf: (row: number) => number, bytes: number): Uint32Array[][] {
  const pages: Uint32Array[][] = [[]];
  let filled = 0;
  for (const cell of cells) {
    let start = 0;
    for (let place = 0; place < cell.length; place++) {
      if (filled >= bytes * pages.length) {
        if (place > start) pages[pages.length - 1].push(cell.subarray(start, place));
        pages.push([]);
        start = place;
      }
      filled += bytesOf(cell[place]);
    }
    pages[pages.length - 1].push(cell.subarray(start));
  }
  return pages;
}
