import type { TableName } from "../../src/model/manifest.ts";
import type { ItemFiles } from "../data/item-files.ts";
import type { EventOutcomes, Histories } from "../data/tables.ts";
import type { ItemTable } from "./parts.ts";
import type { RatingStats } from "./rating-stats.ts";

/** The items of a model: those that were trained on, and then those that only the catalogue or the features have. */
export interface DescribedItems extends ItemFiles {
  itemIds: string[];
}

/** The data that a model was trained on. Items are numbered by their place in `itemIds`. */
export interface FitInputs extends DescribedItems, Pick<EventOutcomes, "buyers"> {
  /** The first this many items were trained on. The others are in the catalogue or the features alone. */
  trainedItems: number;
  /** All items, from the most rated to the least. */
  byPopularity: Uint32Array;
  stats: RatingStats;
  /** Missing for an import with no ratings. */
  histories?: Histories;
}

export type ItemTables = Partial<Record<TableName, ItemTable>>;

/** Gives the tables that a signal reads, or none if the data lacks what they are made from. */
export type Fitter = (inputs: FitInputs) => ItemTables;
