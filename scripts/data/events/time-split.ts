// Divides events into a past to train on, and a future to replay.
import { type RatingMatrix, selectRows } from "../rating-matrix.ts";
import type { Split } from "../split.ts";
import { percent } from "../wording.ts";
import { type Activity, keepEvents, type Timelines, withTimelines } from "./timelines.ts";

/** The latest share of all events; or each user's last visits, as many as `visits` but at most a fifth or one. */
export type TimeHoldout = { by: "time"; share: number } | { by: "last"; visits?: number };

export interface TimeSplit {
  /** All the events, of which each user's from `firstHeldOut[user]` on are the future. */
  whole: Activity;
  firstHeldOut: Uint32Array;
  past: Activity;
  heldOut: string;
}

export function splitInTime(whole: Activity, holdout: TimeHoldout): TimeSplit {
  const { timelines, clock } = whole;
  if (holdout.by === "time" && (!clock || clock === "order")) {
    const remedy = clock ? "Use --split-by last, or name the column" : "Name it";
    throw new Error(
      `--split-by time needs a column of times that differ, and none was found. ${remedy} with --time-column.`,
    );
  }
  if (!timelines.times) {
    throw new Error(
      "--split-by last needs the order of the events. Name their times with --time-column, or add --ordered.",
    );
  }
  const ordered = timelines as Required<Timelines>;
  const firstHeldOut =
    holdout.by === "time" ? latestShare(ordered, holdout.share) : lastVisits(ordered, holdout.visits ?? 1);
  const past = withTimelines(
    whole,
    keepEvents(timelines, (user, event) => event < firstHeldOut[user]),
  );
  const last = holdout.by === "last" && (holdout.visits ?? 1) > 1 ? "visits" : "visit";
  const heldOut =
    holdout.by === "time" ? `the latest ${percent(holdout.share)} of the events` : `each user's last ${last}`;
  return { whole, firstHeldOut, past, heldOut };
}

/** Events of one moment stay on one side, and those with no time are trained on. */
function latestShare({ offsets, times }: Required<Timelines>, share: number): Uint32Array {
  const sorted = times.slice().sort();
  const known = sorted.subarray(sorted.findIndex(Number.isFinite));
  const latest = known.subarray(Math.floor(known.length * (1 - share)));
  const cut = latest.find((time) => time > known[0]) ?? Number.POSITIVE_INFINITY;
  return offsets.slice(1).map((end, user) => {
    let first = end;
    while (first > offsets[user] && times[first - 1] >= cut) first--;
    return first;
  });
}

function lastVisits({ offsets, times }: Required<Timelines>, most: number): Uint32Array {
  return offsets.slice(1).map((end, user) => {
    const starts: number[] = [];
    for (let event = offsets[user] + 1; event < end; event++) if (times[event] !== times[event - 1]) starts.push(event);
    return starts.at(-Math.max(Math.min(most, Math.floor(starts.length / 5)), 1)) ?? end;
  });
}

/** The same division as rows. Unless `includeSeen`, a pair that the past has too is not among the test rows. */
export function rowsOfSplit({ whole, firstHeldOut, past, heldOut }: TimeSplit, includeSeen: boolean): Split {
  const future = withTimelines(
    whole,
    keepEvents(whole.timelines, (user, event) => event >= firstHeldOut[user]),
  ).pairs;
  return { train: past.pairs, test: includeSeen ? future : withoutPairs(future, past.pairs), heldOut };
}

function withoutPairs(rows: RatingMatrix, others: RatingMatrix): RatingMatrix {
  const labels = new Uint8Array(rows.items.length);
  for (let user = 0; user < rows.offsets.length - 1; user++) {
    for (let row = rows.offsets[user], other = others.offsets[user]; row < rows.offsets[user + 1]; row++) {
      while (other < others.offsets[user + 1] && others.items[other] < rows.items[row]) other++;
      if (other < others.offsets[user + 1] && others.items[other] === rows.items[row]) labels[row] = 1;
    }
  }
  return selectRows(rows, labels, 1, "without");
}
