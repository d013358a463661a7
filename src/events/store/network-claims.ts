// Which visitor of each network counts for each item today: the first to have it.
import type { StoreDatabase } from "./database.ts";
import { DAY_MS } from "./limits.ts";
import type { CallRequest } from "./protocol.ts";

/** A network's claims are one row, so that a post writes one. Past this many items in a day, it counts for no more. */
const MOST_ITEMS = 2000;

export const dayOf = (time: number): number => Math.floor(time / DAY_MS);

export function claimItems(
  database: StoreDatabase,
  { day, network, claims }: CallRequest<"claim">,
): { granted: boolean[]; isFirst: boolean } {
  const stored = database.value<string>("SELECT claims FROM networks WHERE day = ? AND hash = ?", day, network);
  const holders = new Map<number, number>(JSON.parse(stored ?? "[]"));
  const before = holders.size;
  const granted = claims.map(([item, by]) => {
    if (!holders.has(item) && holders.size < MOST_ITEMS) holders.set(item, by);
    return holders.get(item) === by;
  });
  if (holders.size > before)
    database.rows("INSERT OR REPLACE INTO networks VALUES (?, ?, ?)", day, network, JSON.stringify([...holders]));
  return { granted, isFirst: stored === undefined };
}

/** Deletes the claims of earlier days. Returns when today's are due, if there are any. */
export function expireClaims(database: StoreDatabase, now: number): number | undefined {
  database.rows("DELETE FROM networks WHERE day < ?", dayOf(now));
  return database.value("SELECT 1 FROM networks LIMIT 1") === 1 ? (dayOf(now) + 1) * DAY_MS : undefined;
}
