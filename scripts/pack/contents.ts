// What goes into a model folder, whichever engine trained it.
import type { Feedback } from "../../src/model/objective.ts";
import type { Scores } from "../../src/model/scores.ts";
import type { Catalogue, Features, Histories } from "../data/tables.ts";
import type { VectorSet } from "../fit/parts.ts";

export interface ModelContents {
  userIds: string[];
  itemIds: string[];
  feedback: Feedback;
  /** Missing for an import with no ratings. */
  histories?: Histories;
  catalogue?: Catalogue;
  features?: Features;
  taste?: VectorSet;
  rating?: VectorSet;
  /** The range that predictions are held within. Missing where it is not known. */
  scale?: { min: number; max: number };
  scores?: Scores;
  source: "edge-als" | "spark" | "spark-import";
  /** Further files for the folder, by name, stored as JSON. They may name users, and are never published. */
  localFiles?: Record<string, unknown>;
}
