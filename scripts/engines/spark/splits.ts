// The ways in which rows are divided for the job. It splits pairs by itself, and the driver splits events.
import { rowsOfSplit, splitInTime, type TimeHoldout, type TimeSplit } from "../../data/events/time-split.ts";
import type { Activity } from "../../data/events/timelines.ts";
import type { Holdout, RowHoldout, Split } from "../../data/split.ts";
import { percent } from "../../data/wording.ts";
import { checkSplit } from "../../evaluate/evaluate-split.ts";

/** The default engine's own split of the events, whose rows the job is sent. */
interface DriverSplit {
  by: "driver";
  way: TimeHoldout["by"];
  future: TimeSplit;
  rows: Split;
}

export type SparkSplit = (Exclude<Holdout, { by: "last" }> & { seed: number; fold: number }) | DriverSplit;

export function divideEvents(activity: Activity, holdout: RowHoldout, includeSeen = false): DriverSplit {
  if (holdout.by !== "last" && holdout.by !== "time") {
    throw new Error("On Spark, events that were split in time cannot be split at random. Use --split-by time or last.");
  }
  const future = splitInTime(activity, holdout.by === "last" ? { by: "last" } : { by: "time", share: holdout.share });
  const rows = rowsOfSplit(future, includeSeen);
  checkSplit(rows);
  return { by: "driver", way: holdout.by, future, rows };
}

export function describeSplit(split: SparkSplit): string {
  if (split.by === "driver") return split.rows.heldOut;
  if (split.by === "file") return `the rows of ${split.path}`;
  if (split.by === "folds") return `each of ${split.folds} random folds (Spark, seed ${split.seed})`;
  if (split.by === "time") return `the latest ${percent(split.share)} of the rows`;
  return `a random ${percent(split.share)} of the rows (Spark, seed ${split.seed})`;
}
