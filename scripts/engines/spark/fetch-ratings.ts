// Brings the ids, histories and events that Spark has read to the driver, in Spark's numbering.
import { toSeconds } from "../../data/events/clock.ts";
import type { Events } from "../../data/events/events.ts";
import { countUnrated } from "../../data/events/pairs.ts";
import { type Activity, activityOf } from "../../data/events/timelines.ts";
import { MAX_ROWS } from "../../data/limits.ts";
import type { Reading } from "../../data/reading.ts";
import type { Ratings } from "../../data/tables.ts";
import type { LoadedRatings } from "./load.ts";
import { alignedActivity } from "./renumber.ts";
import { readEvents, readHistories, readIds } from "./results.ts";
import type { Session } from "./session.ts";

const WITHOUT_SIGNALS = "Use --sample, or --method ials for a model with no blend.";

export async function fetchRatings(session: Session, { rows, meaning, local }: LoadedRatings): Promise<Ratings> {
  if (rows > MAX_ROWS) throw new Error(`A model holds at most ${MAX_ROWS} rows of history, not ${rows}. Use --sample.`);
  return session.withFolder(async (out) => {
    await session.ask("histories", { out }, "Fetching the histories");
    const ids = await readIds(out);
    const { buyers, rejected, purchase } = local?.ratings ?? {};
    return {
      ...ids,
      ...(await readHistories(out, ids.userIds.length, rows)),
      feedback: meaning.feedback,
      buyers,
      rejected,
      purchase,
    };
  });
}

/** The events behind `ratings`, which become the activity's pairs. */
export async function fetchActivity(session: Session, loaded: LoadedRatings, ratings: Ratings): Promise<Activity> {
  if (loaded.local) return alignedActivity(loaded.local, ratings);
  const { userIds, itemIds, feedback } = ratings;
  const { values, ...columns } = await fetchEvents(session, loaded, ratings);
  const events: Events = {
    userIds,
    itemIds,
    ...columns,
    ...(feedback === "counts" ? { quantities: values } : { ratings: values }),
    types: [],
    isDated: columns.times !== undefined && toSeconds(columns.times),
    isOrdered: loaded.isOrdered,
  };
  return activityOf({ events, ratings, reading: readingOf(loaded, ratings) });
}

/** With neither times nor an order, the pairs say all that there is to say. */
async function fetchEvents(
  session: Session,
  { events, hasTimes, isOrdered }: LoadedRatings,
  { offsets, items, values, userIds }: Ratings,
): Promise<Pick<Ratings, "offsets" | "items" | "values" | "times">> {
  if (!hasTimes && !isOrdered) return { offsets, items, values };
  if (events > MAX_ROWS) throw new Error(`Signals are counted on at most ${MAX_ROWS} events. ${WITHOUT_SIGNALS}`);
  return session.withFolder(async (out) => {
    await session.ask("timelines", { out }, "Fetching the events");
    return readEvents(out, userIds.length, events, hasTimes);
  });
}

/** Spark reads plain rows, which have no types, orders, guests or returns. */
function readingOf({ meaning, events, rows, isOrdered }: LoadedRatings, ratings: Ratings): Reading {
  const { feedback, zero, marker, duplicates: merging } = meaning;
  return {
    files: [],
    shape: "rows",
    ordered: isOrdered,
    feedback,
    zero,
    marker,
    merging,
    unrated: countUnrated(ratings),
    duplicates: events - rows,
    guests: 0,
    takenBack: 0,
    types: {},
    eventWeights: {},
    skipped: 0,
    firstSkipped: [],
  };
}
