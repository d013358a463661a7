// Brings the event store into queries about users: their newer events, and who must not be shown.
import { weightsOfModel } from "../events/event-types.ts";
import { type HistoryEvent, withImpliedType } from "../events/history-events.ts";
import type { LiveModel } from "../events/live.ts";
import { markedAmong } from "../events/store/marks.ts";
import type { StoredEvent } from "../events/store/protocol.ts";
import { parseTime } from "../events/times.ts";
import { storedId, storedIds } from "../model/aliases.ts";
import { entryById } from "../model/entries.ts";
import { HISTORY_READS, type History, historyOf } from "../model/histories.ts";

/** A file and the store may round one moment differently. */
const SAME_MOMENT_SECONDS = 1;

export interface KnownUser {
  /** As the model stores it. Missing for someone whom it must treat as unknown. */
  id?: string;
  /** What the model has of them. */
  history(): Promise<History | undefined>;
  /** What the model was not trained on, oldest first. */
  events: HistoryEvent[];
  /** Set where the store failed, and so could not say. */
  mayBeErased?: boolean;
}

export const NOBODY: KnownUser = { history: async () => undefined, events: [] };

/** For an answer that `showsHistory`, it rejects if the store does not answer. */
export async function readUser(model: LiveModel, given: string, { showsHistory = false } = {}): Promise<KnownUser> {
  const storing = storedId(model, "users", given);
  if (!model.live) {
    const id = await storing;
    return { id, history: () => historyOf(model, id), events: [] };
  }
  const asking = model.live.user(given);
  const [id, stored, live] = await Promise.all([
    storing,
    storing.then((id) => historyOf(model, id)),
    showsHistory ? asking : asking.catch(() => undefined),
  ]);
  const weights = weightsOfModel(model);
  const events = live?.events.map((event) => withImpliedType(event, weights)) ?? [];
  if (live?.isHidden) return { ...NOBODY, events };
  const known = { id, history: async () => stored };
  if (!live) return { ...known, events, mayBeErased: true };
  const newer = await sinceRejections(model, events, stored);
  return { ...known, events: model.layout.retrained ? newer : await untrained(model, newer, stored) };
}

/** A model from `train` has no place in the store's log, yet its file may have held some of the same events. */
async function untrained(model: LiveModel, events: StoredEvent[], history?: History): Promise<StoredEvent[]> {
  if (!history?.timeline) return events;
  const { rows, times } = history.timeline;
  const moments = events.map(({ time }) => parseTime(time) / 1000);
  const older = events.slice(
    0,
    1 + moments.findLastIndex((time) => time <= times[times.length - 1] + SAME_MOMENT_SECONDS),
  );
  // Each costs a read, so past a limit the earliest are assumed to be in the model.
  const first = Math.max(older.length - 2 * HISTORY_READS, 0);
  const keyOf = async ({ item }: StoredEvent): Promise<number | undefined> =>
    (await entryById(model, "items", await storedId(model, "items", item)))?.key;
  const keys = await Promise.all(older.slice(first).map(keyOf));
  const matched = new Set<number>();
  return events.slice(first).filter((_, place) => {
    const isSame = (time: number, row: number): boolean =>
      history.keys[rows[row]] === keys[place] &&
      Math.abs(time - moments[first + place]) <= SAME_MOMENT_SECONDS &&
      !matched.has(row);
    const same = keys[place] === undefined ? -1 : times.findIndex(isSame);
    matched.add(same);
    return same < 0;
  });
}

/** A returned sale is no event of the model, so its copy in the store would look like buying the item again. */
async function sinceRejections(model: LiveModel, events: StoredEvent[], history?: History): Promise<StoredEvent[]> {
  if (!history?.rejected) return events;
  const until = new Map(history.rejected);
  const isBefore = ({ time }: StoredEvent, seconds = 0): boolean => parseTime(time) <= 1000 * seconds;
  const latest = history.rejected.reduce((most, [, seconds]) => Math.max(most, seconds), 0);
  const older = events.filter((event) => isBefore(event, latest)).slice(-2 * HISTORY_READS);
  const items = await storedIds(
    model,
    "items",
    older.map(({ item }) => item),
  );
  const settled = new Set(older.filter((event, place) => isBefore(event, until.get(items[place]))));
  return events.filter((event) => !settled.has(event));
}

/** Those of the users whom the model must treat as unknown: none, if the store does not answer. */
export async function hiddenAmong({ live }: LiveModel, users: string[]): Promise<Set<string>> {
  return markedAmong(users, (await live?.hidden(users).catch(() => undefined)) ?? []);
}
