// Settles the events of one file, and says what that left out.
import type { Feedback } from "../../../src/model/objective.ts";
import type { Reporter } from "../../shared/progress.ts";
import { dayFirst } from "../dates.ts";
import { toSeconds } from "../events/clock.ts";
import type { Events } from "../events/events.ts";
import { settled, settlementOf } from "../events/settle.ts";
import type { ReadResult } from "../reading.ts";
import { counted } from "../wording.ts";
import type { CellReaders } from "./cell-readers.ts";
import type { RowLog } from "./row-log.ts";

/** The settled `events` keep their times as the file has them. */
export function settleEvents(
  events: Events,
  { logs, users, items, timeParser }: { logs: RowLog[] } & Pick<CellReaders, "users" | "items" | "timeParser">,
  feedback: Feedback,
  reporter: Reporter,
): Pick<ReadResult, "events" | "unsettled"> & { takenBack: number } {
  const lines = logs.flatMap((log) => log.undone);
  const cancelled = logs.reduce((sum, log) => sum + log.cancelled, 0);
  if (lines.length === 0 && events.types.length === 1 && !events.quantities?.some((quantity) => quantity < 0))
    return { events, takenBack: cancelled };

  // The lines' times go last, so that one guess at the unit holds for all.
  const seconds = events.times && new Float64Array(events.times.length + lines.length);
  seconds?.set(events.times ?? []);
  seconds?.set(
    lines.map(({ time }) => (timeParser.needsSwap ? dayFirst(time) : time)),
    events.items.length,
  );
  const isDated = seconds !== undefined && toSeconds(seconds);
  const undone = lines.map(({ user, item, ...line }, place) => ({
    ...line,
    user: users.ids[user],
    item: item === undefined ? undefined : items.ids[item],
    time: seconds?.[events.items.length + place] ?? Number.NaN,
  }));
  const logged = {
    ...events,
    isDated,
    times: seconds?.subarray(0, events.items.length),
    undone: undone.filter(({ user, item }) => user !== "" && item !== ""),
  };
  const settlement = settlementOf(logged, feedback);
  const { unmatched, shares, isKept } = settlement;
  const surplusViews = shares?.reduce((count, share) => count + Number(share < 1), 0) ?? 0;
  const takenBack = cancelled + settlement.takenBack;
  if (takenBack > 0)
    reporter.notice(`Returns, refunds and cancelled orders took back all or part of ${counted(takenBack, "sale")}.`);
  if (unmatched > 0)
    reporter.notice(`Left out ${counted(unmatched, "return")} of something that the same user had not bought before.`);
  if (surplusViews > 0) {
    reporter.notice(
      `Discounted ${counted(surplusViews, "repeated view")}: a click and its view are one, and a purchase outweighs one person's views.`,
    );
  }
  const unsettled = undone.length > 0 || isKept.includes(0) ? structuredClone(logged) : undefined;
  return { events: settled(events, settlement), unsettled, takenBack };
}
