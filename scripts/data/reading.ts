// What a caller can say about how to read ratings, and what reading says back.
import type { Feedback } from "../../src/model/objective.ts";
import type { ColumnFlags, KeptColumns } from "./attributes/column-notes.ts";
import type { DecimalMark } from "./cells.ts";
import type { DateOrder } from "./dates.ts";
import type { Events } from "./events/events.ts";
import type { Dialect, TableOptions } from "./formats/table.ts";
import type { Meaning, MeaningOptions } from "./meaning.ts";
import type { RoleColumns } from "./ratings/columns.ts";
import type { Ratings } from "./tables.ts";

/** Each is a name in the header, or a position that counts from 1. All but the user and the item may be `none`. */
export interface ColumnOptions {
  userColumn?: string;
  itemColumn?: string;
  ratingColumn?: string;
  timeColumn?: string;
  typeColumn?: string;
  /** The order, basket or session. */
  orderColumn?: string;
}

export const SHAPES = ["rows", "baskets", "sequences", "matrix"] as const;

export const MAX_WEIGHT = 1e6;

export type FileShape = (typeof SHAPES)[number];

export interface ReadOptions extends TableOptions, ColumnOptions, MeaningOptions, ColumnFlags {
  shape?: FileShape;
  /** Whether the rows are in order of time, though they have no times. */
  ordered?: boolean;
  /** How much each type of event counts, by its name or its kind. */
  eventWeights?: Record<string, number>;
  /** Those of an earlier model, for the types that `eventWeights` does not name. */
  keptWeights?: [key: string, weight: number][];
  /** The id that guests have in the column of users, or `none`. */
  guest?: string;
  /** What a row with an empty rating is. By default it is skipped, unless more than 5% of the rows are such. */
  blank?: "auto" | "unrated" | "skip";
  decimal?: DecimalMark;
  dateOrder?: DateOrder;
  /** What an earlier model made public and private. */
  keptColumns?: KeptColumns;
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
  columns?: { [Role in keyof RoleColumns]: ColumnLabel };
  shape: FileShape;
  ordered: boolean;
  feedback: Feedback;
  zero: Meaning["zero"];
  /** A value other than 0 that was taken for "not rated". */
  marker?: number;
  merging: Meaning["duplicates"];
  /** Pairs that have no rating, in a file that has ratings. */
  unrated: number;
  /** Events that were merged into an earlier one of the same user and item. */
  duplicates: number;
  /** Users who have no id of their own. */
  guests: number;
  /** Sales that were cancelled or returned, in whole or in part. */
  takenBack: number;
  /** By the name of each type: how many rows with an item have it, and how much each counts. */
  types: Record<string, number>;
  eventWeights: Record<string, number>;
  skipped: number;
  firstSkipped: SkippedRow[];
}

export interface ShownEvent {
  user: string;
  item: string;
  type?: string;
  time?: string;
  rating?: number;
  quantity?: number;
  order?: string;
}

export interface ReadResult {
  events: Events;
  /** With the returns and dislikes, where there are any. Merging variants or sources starts from these. */
  unsettled?: Events;
  /** Derived from the events. */
  ratings: Ratings;
  reading: Reading;
  /** A few of these events, or of those derived from them, from the start of the file. */
  firstEvents(events: Events): ShownEvent[];
}

/** The options that read a test file whole, with the meaning that the training file had. Its rows may be bare pairs. */
export function sameMeaning<Options extends ReadOptions>(
  reading: Pick<Reading, "feedback" | "zero" | "marker" | "merging">,
  options: Options,
): Options {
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
