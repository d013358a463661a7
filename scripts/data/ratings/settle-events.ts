// Leaves out the events that show no liking: those of a type with no weight, and sales that were taken back.
import type { Reporter } from "../../shared/progress.ts";
import { dropWeightless, type Events, selectEvents } from "../events/events.ts";
import { settleReturns } from "../events/returns.ts";
import { counted } from "../wording.ts";
import type { Grouped } from "./group.ts";
import type { RowLog } from "./row-log.ts";

export function settleEvents(
  events: Events,
  logs: RowLog[],
  userOf: Grouped["userOf"],
  reporter: Reporter,
): { events: Events; takenBack: number } {
  const { types, quantities } = events;
  const cancelled = logs.reduce((sum, log) => sum + log.cancelled, 0);
  const voided = new Map<number, Set<number>>();
  for (const { user: code, order } of logs.flatMap((log) => log.voided)) {
    const user = userOf(code);
    voided.set(user, (voided.get(user) ?? new Set()).add(order));
  }
  const hasWeightless = types.some(({ weight }) => weight === 0);
  if (cancelled + voided.size === 0 && !hasWeightless && !quantities?.some((quantity) => quantity < 0))
    return { events, takenBack: 0 };

  const isKept = new Uint8Array(events.items.length).fill(1);
  const { takenBack, unmatched } = settleReturns(events, voided, isKept);
  dropWeightless(events, isKept);
  if (cancelled + takenBack > 0) {
    reporter.notice(
      `Returns, refunds and cancelled orders took back all or part of ${counted(cancelled + takenBack, "sale")}.`,
    );
  }
  if (unmatched > 0)
    reporter.notice(`Left out ${counted(unmatched, "return")} of something that the same user had not bought before.`);
  return { events: selectEvents(events, isKept), takenBack: cancelled + takenBack };
}
