// Who was erased or joined to another, and what tells an erased person's old events from their new ones.
import { wideHashOf } from "../../model/buckets.ts";
import { parseTime } from "../times.ts";
import type { StoreDatabase } from "./database.ts";
import type { Removal, UserEvent } from "./protocol.ts";

/** The latest are kept. It is far more than a sender still has to retry. */
const MOST_FINGERPRINTS = 5000;

export interface RemovalRow extends Omit<Removal, "time"> {
  place: number;
  erasedAt: number | null;
  /** A JSON list. */
  fingerprints: string | null;
}

export function removalRow(database: StoreDatabase, mark: string): RemovalRow | undefined {
  return database.rows<RemovalRow>("SELECT * FROM removals WHERE mark = ?", mark)[0];
}

export function removalOf({ mark, cause, erasedAt }: RemovalRow): Removal {
  return { mark, cause, time: erasedAt === null ? undefined : new Date(erasedAt).toISOString() };
}

/** What an event is known by when its time does not give it away: it is sent again with none, or was dated ahead. */
function fingerprintsOf({ user, item, id, order, time }: UserEvent, erasedAt: number): number[] {
  const moment = time === undefined ? 0 : parseTime(time);
  const traits = [id && ["id", id], order && ["order", order], moment > erasedAt && ["time", item, moment]];
  return traits.flatMap((trait) => (trait ? wideHashOf(JSON.stringify([user, trait])) : []));
}

/** An erasure's row. A user has one row, so it takes over what an `earlier` one knew. `events` are the oldest first. */
export function erasureOf(
  earlier: RemovalRow | undefined,
  events: UserEvent[],
): Pick<RemovalRow, "erasedAt" | "fingerprints"> {
  const erasedAt = Date.now();
  const all = new Set([
    ...JSON.parse(earlier?.fingerprints ?? "[]"),
    ...events.flatMap((event) => fingerprintsOf(event, erasedAt)),
  ]);
  return { erasedAt, fingerprints: JSON.stringify([...all].slice(-MOST_FINGERPRINTS)) };
}

/** Tells whether one of a user's events is from before they were erased. Undefined if they never were. */
export function erasedEventTest(removal: RemovalRow | undefined): ((event: UserEvent) => boolean) | undefined {
  if (!removal?.erasedAt) return undefined;
  const { erasedAt } = removal;
  const known = new Set<number>(JSON.parse(removal.fingerprints ?? "[]"));
  return (event) => {
    const { time, ...untimed } = event;
    if (time === undefined) return fingerprintsOf(untimed, erasedAt).some((print) => known.has(print));
    // An id or an order's number may be used again, so a time decides without them.
    const [ahead] = fingerprintsOf({ ...event, id: undefined, order: undefined }, erasedAt);
    return parseTime(time) <= erasedAt || known.has(ahead);
  };
}
