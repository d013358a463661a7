// What goes into a model folder, whichever engine trained it.
import type { ColumnNotes } from "../../src/model/attributes.ts";
import type { BlendCard } from "../../src/model/card.ts";
import type { Blend, Layout } from "../../src/model/manifest.ts";
import type { Feedback } from "../../src/model/objective.ts";
import type { Scores } from "../../src/model/scores.ts";
import type { Activity } from "../data/events/timelines.ts";
import type { Catalogue, EventOutcomes, Features, Histories } from "../data/tables.ts";
import type { CountedSignals } from "../fit/counted-signals.ts";
import type { VectorSet } from "../fit/parts.ts";

type StoredField = "byPopularity" | "positions" | "counts" | "blendMinRatings" | "neighbours" | "priors" | "trends";

export interface FittedSignals {
  /** Of the same histories, and of the same catalogue and features, as the model. */
  counted: Pick<CountedSignals, StoredField> & { activity: Pick<Activity, "timelines" | "types" | "hasSessions"> };
  /** By position, the flags of `LONE`. */
  lone?: Uint8Array;
  blend: Blend;
  card: Omit<BlendCard, "minRatings" | "listsNewItems">;
  /** Whether recommendations go by the blend unless they are told otherwise. */
  isDefault: boolean;
}

export interface ModelContents extends EventOutcomes, Pick<Layout, "retrained" | "growing"> {
  userIds: string[];
  itemIds: string[];
  feedback: Feedback;
  /** Missing for an import with no ratings. */
  histories?: Histories;
  catalogue?: Catalogue;
  features?: Features;
  columnNotes?: ColumnNotes;
  /** The ids of the items that no list may hold. They still count in histories. */
  hidden?: Set<string>;
  taste?: VectorSet;
  rating?: VectorSet;
  signals?: FittedSignals;
  /** The range that predictions are held within. Missing where it is not known. */
  scale?: { min: number; max: number };
  scores?: Scores;
  source: "edge-als" | "spark" | "spark-import";
  /** Further files for the folder, by name, stored as JSON. They may name users, and are never published. */
  localFiles?: Record<string, unknown>;
}
