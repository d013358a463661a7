// What reading a user's files produces.
import type { Rejection } from "../../src/model/histories.ts";
import type { Feedback } from "../../src/model/objective.ts";

/** One row for each pair of user and item, grouped by user, with each user's items in ascending order (CSR). */
export interface Ratings extends EventOutcomes {
  /** Every id has at least one row. Their order depends on the ids alone, not on the file's format or row order. */
  userIds: string[];
  itemIds: string[];
  /** User u's rows run from `offsets[u]` up to `offsets[u + 1]`. */
  offsets: Uint32Array;
  items: Uint32Array;
  /** The rating or count; NaN where the row has none, as in all rows of `interactions`. */
  values: Float32Array;
  /** Larger is later. Present when it was asked for and the file has such a column. */
  times?: Float64Array;
  feedback: Feedback;
  /** The count of one purchase, where people also browse. */
  purchase?: number;
}

/** What the events say that their pairs do not. Both go by id. */
export interface EventOutcomes {
  /** How many people bought each item, where there are purchases beside other events. */
  buyers?: Map<string, number>;
  /** By user: the items that they disliked or returned. */
  rejected?: Map<string, Rejection[]>;
}

/** Each user's rows, laid out as in `Ratings`. */
export interface Histories {
  offsets: Uint32Array;
  items: Uint32Array;
  values: Float32Array;
}

export interface CatalogueItem {
  title?: string;
  categories: string[];
  /** The catalogue's other columns, as pairs of name and value. */
  details: [string, string][];
  /** Private ones that are kept apart, so that nothing is made of them. */
  privateDetails?: [string, string][];
  /** Other ids that stand for this item, such as the SKUs of its sizes and colours. */
  aliases?: string[];
}

/** By the id that the ratings use. It may hold items that nobody rated. */
export type Catalogue = Map<string, CatalogueItem>;

/** Numbers that describe items, grouped by item (CSR). */
export interface Features {
  itemIds: string[];
  names: string[];
  offsets: Uint32Array;
  /** Indices into `names`. */
  columns: Uint32Array;
  values: Float32Array;
}
