// Gives logged rows their meaning, and makes ratings of them.
import type { Reporter } from "../../shared/progress.ts";
import type { ValueHint } from "../column-names.ts";
import { dayFirst } from "../dates.ts";
import { decideMeaning, type Meaning, type ValueCounts } from "../meaning.ts";
import type { Reading, ReadOptions, ReadResult } from "../reading.ts";
import { counted, percent } from "../wording.ts";
import type { CellReaders } from "./cell-readers.ts";
import { checkFaults } from "./faults.ts";
import { groupByUser } from "./group.ts";
import { noteMeaning, noteOddIds } from "./notices.ts";
import type { RowBlock, RowLog } from "./row-log.ts";
import { type PairTest, pairSampler } from "./sample.ts";

export interface Logged extends Pick<CellReaders, "users" | "items" | "timeParser"> {
  name: string;
  logs: RowLog[];
  /** If not, each row was logged with the value 1. */
  hasValues: boolean;
  hint?: ValueHint;
  /** A few of the ratings that could not be read. */
  unreadable: Set<string>;
}

/** Past this many different values, the histogram rounds them. */
const MOST_LEVELS = 4096;

export function assemble(logged: Logged, options: ReadOptions, reporter: Reporter): ReadResult {
  const { name, users, items, timeParser } = logged;
  const { skipped, firstSkipped, dropBlanks } = checkFaults(logged, options, reporter);
  const blocks = logged.logs.flatMap((log) => log.blocks);
  const histogram: ValueCounts = logged.hasValues ? histogramOf(blocks) : new Map();
  const meaning = decideMeaning(histogram, logged.hint, options);
  const isBare = histogram.size === 0 && options.blank === "unrated" && meaning.feedback !== "counts";
  if (!isBare) checkFeedback(name, meaning, histogram);
  noteMeaning(meaning, histogram, options, reporter);

  const { sample = 1, seed = 0 } = options;
  const isSampled = sample < 1 ? pairSampler(users, items, sample, seed) : undefined;
  for (const block of blocks) {
    if (dropBlanks || isSampled) filterRows(block, dropBlanks, isSampled);
    markUnrated(block, isBare ? { ...meaning, feedback: "interactions" } : meaning);
    if (timeParser.needsSwap) block.times.set(block.times.subarray(0, block.length).map(dayFirst));
  }
  const { duplicates, conflicts, ...grouped } = groupByUser(
    blocks,
    users,
    items,
    meaning.duplicates,
    options.times === true,
  );
  if (grouped.items.length === 0)
    throw new Error(`No rows of ${name} are left to use.${isSampled ? " Raise --sample." : ""}`);
  if (isSampled) reporter.notice(`Kept a sample of ${percent(sample)}: ${counted(grouped.items.length, "row")}.`);
  if (meaning.feedback === "counts") liftNegativeCounts(grouped.values, reporter);
  if (duplicates > 0) reporter.notice(describeDuplicates(duplicates, meaning));
  if (timeParser.ambiguous && (options.times || (conflicts && meaning.duplicates === "latest"))) {
    reporter.warn(
      `The dates in ${name} could have the day or the month first, and were read month first. --date-order dmy reads them day first.`,
    );
  }
  noteOddIds(name, grouped, reporter);

  const { feedback, zero, marker } = meaning;
  const unrated = feedback === "interactions" ? 0 : countUnrated(grouped.values);
  const reading: Reading = {
    files: [],
    feedback,
    zero,
    marker,
    merging: meaning.duplicates,
    unrated,
    duplicates,
    skipped,
    firstSkipped,
  };
  return { ratings: { ...grouped, feedback }, reading };
}

function histogramOf(blocks: RowBlock[]): ValueCounts {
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
  if (histogram.size === 0 && (feedback === "ratings" || feedback === "binary")) {
    throw new Error(`${name} has no values to read as ${feedback}. Name their column with --rating-column.`);
  }
  const other = [...histogram.keys()].find((value) => value !== 0 && value !== 1 && value !== marker);
  if (feedback === "binary" && other !== undefined) {
    throw new Error(
      `${name} has the value ${other}, but binary feedback is only 0 and 1. Pass --feedback ratings or counts.`,
    );
  }
}

function filterRows(block: RowBlock, dropBlanks: boolean, isSampled?: PairTest): void {
  const { users, items, values, times } = block;
  let kept = 0;
  for (let row = 0; row < block.length; row++) {
    if ((dropBlanks && Number.isNaN(values[row])) || (isSampled && !isSampled(users[row], items[row]))) continue;
    users[kept] = users[row];
    items[kept] = items[row];
    if (times.length > 0) times[kept] = times[row];
    values[kept++] = values[row];
  }
  block.length = kept;
}

function markUnrated({ length, values }: RowBlock, { feedback, zero, marker }: Meaning): void {
  if (feedback === "interactions") values.fill(Number.NaN, 0, length);
  for (const unrated of [zero === "unrated" ? 0 : undefined, marker]) {
    if (unrated === undefined) continue;
    for (let row = 0; row < length; row++) if (values[row] === Math.fround(unrated)) values[row] = Number.NaN;
  }
}

/** Returns can outnumber the purchases in a file that starts between the two. */
function liftNegativeCounts(values: Float32Array, reporter: Reporter): void {
  let negative = 0;
  for (let row = 0; row < values.length; row++) {
    if (!(values[row] < 0)) continue;
    values[row] = 0;
    negative++;
  }
  if (negative > 0)
    reporter.notice(`The counts of ${counted(negative, "pair")} add up to less than 0, and were read as 0.`);
}

function countUnrated(values: Float32Array): number {
  let unrated = 0;
  for (let row = 0; row < values.length; row++) if (Number.isNaN(values[row])) unrated++;
  return unrated;
}

export function describeDuplicates(count: number, { feedback, duplicates }: Meaning): string {
  const merged = `Merged ${counted(count, "duplicate row")} of the same user and item`;
  if (feedback === "interactions") return `${merged}. --feedback counts counts them instead.`;
  const how = { latest: "the latest wins", sum: "their values add up", mean: "their values are averaged" }[duplicates];
  return `${merged}: ${how}. --duplicates changes that.`;
}
