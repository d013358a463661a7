import type { Events } from "./events.ts";

export interface EventsProfile {
  events: number;
  /** Missing where the events have no times. */
  firstTime?: string;
  lastTime?: string;
}

export function profileEvents(events: Events): EventsProfile {
  let [first, last] = [Infinity, -Infinity];
  const { times = [] } = events;
  for (let row = 0; row < times.length; row++) {
    if (times[row] < first) first = times[row];
    if (times[row] > last) last = times[row];
  }
  return {
    events: events.items.length,
    firstTime: timeText(events, first),
    lastTime: timeText(events, last),
  };
}

/** ISO 8601, or the bare number where the times are no dates. */
export function timeText({ isDated }: Events, time = Number.NaN): string | undefined {
  if (!Number.isFinite(time)) return undefined;
  const date = new Date(time * 1000);
  return isDated && !Number.isNaN(date.getTime()) ? date.toISOString().replace(".000Z", "Z") : String(time);
}
