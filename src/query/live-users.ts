// Brings the event store into queries about users: their newer events, and who must not be shown.
import { type HistoryEvent, parseTime } from "../events/history-events.ts";
import type { LiveModel } from "../events/live.ts";
import { markedAmong } from "../events/store/marks.ts";
import type { StoredEvent } from "../events/store/protocol.ts";
import { storedId } from "../model/aliases.ts";
import { entryById } from "../model/entries.ts";
import { type History, historyOf } from "../model/histories.ts";

/** A file and the store may round one moment differently. */
const SAME_MOMENT_SECONDS = 1;

export interface KnownUser {
  /** As the model stores it. Missing for someone whom it must treat as unknown. */
  id?: string;
  /** What the model was not trained on, oldest first. */
  events: HistoryEvent[];
  /** Whether the store failed, so that the user may have been erased. */
  isUnsure?: boolean;
}

/** For an answer that `showsHistory`, it rejects if the store does not answer. */
export async function readUser(model: LiveModel, given: string, { showsHistory = false } = {}): Promise<KnownUser> {
  const storing = storedId(model, "users", given);
  if (!model.live) return { id: await storing, events: [] };
  const asking = model.live.user(given);
  const [id, history, live] = await Promise.all([
    storing,
    storing.then((id) => historyOf(model, id)),
    showsHistory ? asking : asking.catch(() => undefined),
  ]);
  if (!live) return { id, events: [], isUnsure: true };
  if (live.isHidden) return { events: live.events };
  return { id, events: model.layout.retrained ? live.events : await untrained(model, live.events, history) };
}

/** A model from `train` has no place in the store's log, yet its file may have held some of the same events. */
async function untrained(model: LiveModel, events: StoredEvent[], history?: History): Promise<StoredEvent[]> {
  if (!history?.timeline) return events;
  const { rows, times } = history.timeline;
  const matched = new Set<number>();
  const isNear = (time: number, event: StoredEvent): boolean =>
    Math.abs(time - parseTime(event.time) / 1000) <= SAME_MOMENT_SECONDS;
  const keyOf = async (event: StoredEvent): Promise<number | undefined> =>
    parseTime(event.time) / 1000 <= times[times.length - 1] + SAME_MOMENT_SECONDS
      ? (await entryById(model, "items", await storedId(model, "items", event.item)))?.key
      : undefined;
  const keys = await Promise.all(events.map(keyOf));
  return events.filter((event, place) => {
    if (keys[place] === undefined) return true;
    const same = times.findIndex(
      (time, row) => history.keys[rows[row]] === keys[place] && !matched.has(row) && isNear(time, event),
    );
    matched.add(same);
    return same < 0;
  });
}

/** Those of the users whom the model must treat as unknown: none, if the store does not answer. */
export async function hiddenAmong({ live }: LiveModel, users: string[]): Promise<Set<string>> {
  return markedAmong(users, (await live?.hidden(users).catch(() => undefined)) ?? []);
}
