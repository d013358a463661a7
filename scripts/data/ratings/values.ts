// The values of logged rows: how they are spread, and which of them are no rating.
import { hasRatings } from "../../../src/model/objective.ts";
import { type Meaning, unratedValues, type ValueCounts } from "../meaning.ts";
import type { RowBlock } from "./row-log.ts";

/** Past this many different values, the histogram rounds them. */
const MOST_LEVELS = 4096;

export function histogramOf(blocks: RowBlock[]): ValueCounts {
  const histogram: ValueCounts = new Map();
  const add = (value: number, rows: number): void => {
    const level = histogram.size < MOST_LEVELS || histogram.has(value) ? value : Number(value.toPrecision(2));
    histogram.set(level, (histogram.get(level) ?? 0) + rows);
  };
  // Whole and half stars are nearly all there is, and an array counts them many times faster than a map.
  const halves = new Float64Array(256);
  for (const { length, values } of blocks) {
    for (let row = 0; row < length; row++) {
      const doubled = values[row] * 2;
      if ((doubled & 255) === doubled) halves[doubled & 255]++;
      else if (!Number.isNaN(doubled)) add(values[row], 1);
    }
  }
  for (const [doubled, rows] of halves.entries())
    if (rows > 0) histogram.set(doubled / 2, (histogram.get(doubled / 2) ?? 0) + rows);
  return histogram;
}

export function checkFeedback(name: string, { feedback, marker }: Meaning, histogram: ValueCounts): void {
  if (histogram.size === 0 && hasRatings(feedback)) {
    throw new Error(`${name} has no values to read as ${feedback}. Name their column with --rating-column.`);
  }
  const other = [...histogram.keys()].find((value) => value !== 0 && value !== 1 && value !== marker);
  if (feedback === "binary" && other !== undefined) {
    throw new Error(
      `${name} has the value ${other}, but binary feedback is only 0 and 1. Pass --feedback ratings or counts.`,
    );
  }
}

export function markUnrated({ length, values }: RowBlock, meaning: Meaning): void {
  for (const unrated of unratedValues(meaning)) {
    for (let row = 0; row < length; row++) if (values[row] === Math.fround(unrated)) values[row] = Number.NaN;
  }
}
