// What a caller can say about how to read ratings, and what reading says back.
import type { Feedback } from "../../src/model/objective.ts";
import type { DecimalMark } from "./cells.ts";
import type { DateOrder } from "./dates.ts";
import type { Dialect, TableOptions } from "./formats/table.ts";
import type { Meaning, MeaningOptions } from "./meaning.ts";
import type { Ratings } from "./tables.ts";

/** Each is a name in the header, or a position that counts from 1. The rating and the time may be `none`. */
export interface ColumnOptions {
  userColumn?: string;
  itemColumn?: string;
  ratingColumn?: string;
  timeColumn?: string;
}

export interface ReadOptions extends TableOptions, ColumnOptions, MeaningOptions {
  /** What a row with an empty rating is. By default it is skipped, unless more than 5% of the rows are such. */
  blank?: "auto" | "unrated" | "skip";
  decimal?: DecimalMark;
  dateOrder?: DateOrder;
  /** The share of rows that may be skipped. */
  maxSkipped?: number;
  /** The share of the pairs of user and item to keep. */
  sample?: number;
  seed?: number;
  threads?: number;
  /** Whether to return each row's time. */
  times?: boolean;
}

export interface ColumnLabel {
  /** Counts from 1. */
  position: number;
  name?: string;
}

export interface SkippedRow {
  file: string;
  line: number;
  reason: string;
}

export interface Reading {
  files: string[];
  /** Of the first file. Rows that came from no file have neither. */
  dialect?: Dialect;
  columns?: { user: ColumnLabel; item: ColumnLabel; rating?: ColumnLabel; time?: ColumnLabel };
  feedback: Feedback;
  zero: Meaning["zero"];
  /** A value other than 0 that was taken for "not rated". */
  marker?: number;
  merging: Meaning["duplicates"];
  /** Pairs that have no rating, in a file that has ratings. */
  unrated: number;
  /** Rows that were merged into an earlier row of the same user and item. */
  duplicates: number;
  skipped: number;
  firstSkipped: SkippedRow[];
}

export interface ReadResult {
  ratings: Ratings;
  reading: Reading;
}

/** The options that read a test file whole, with the meaning that the training file had. Its rows may be bare pairs. */
export function sameMeaning(reading: Reading, options: ReadOptions = {}): ReadOptions {
  const { feedback, zero, marker = "none", merging } = reading;
  return {
    ...options,
    sample: undefined,
    feedback,
    zero,
    unrated: marker,
    duplicates: merging,
    blank: options.blank ?? "unrated",
  };
}
