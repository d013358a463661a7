// Writes tables for the job to take to the cluster. They are CSV, which Spark splits among its tasks with no Arrow.
import { createWriteStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import type { RatingMatrix } from "../../data/rating-matrix.ts";

const LINES_PER_WRITE = 4096;

/** `lineOf` is called for each row in turn. Returns the path. */
export async function writeTable(path: string, rows: number, lineOf: (row: number) => string): Promise<string> {
  function* batches(): Generator<string> {
    for (let first = 0; first < rows; first += LINES_PER_WRITE) {
      let lines = "";
      for (let row = first; row < Math.min(first + LINES_PER_WRITE, rows); row++) lines += `${lineOf(row)}\n`;
      yield lines;
    }
  }
  await pipeline(batches(), createWriteStream(path));
  return path;
}

/** User, item and value. A row with no value has an empty cell. */
export function writeRows(path: string, { offsets, items, values }: RatingMatrix): Promise<string> {
  let user = 0;
  return writeTable(path, items.length, (row) => {
    while (offsets[user + 1] <= row) user++;
    return `${user},${items[row]},${Number.isNaN(values[row]) ? "" : values[row]}`;
  });
}
